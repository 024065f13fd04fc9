"""The daemon's names on D-Bus."""

NAME = INTERFACE = "org.wleddaemon.Backlight1"
SIMULATION = f"{INTERFACE}.Simulation"
ERROR_PREFIX = f"{INTERFACE}.Error."
ROOT = "/org/wleddaemon/Backlight1"
# The properties whose changes emit no PropertiesChanged signal.
UNSIGNALLED = ("PhaseHistogram", "Watched", "HeldBy", "DriverValue", "SleepCause")

PROPERTIES = "org.freedesktop.DBus.Properties"
OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"


def light_path(name: str) -> str:
    return f"{ROOT}/{name}"
