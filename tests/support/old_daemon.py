"""Imitates an older release of the daemon on the session bus. Usage: old_daemon.py 0.1.0|0.2.0.

The imitation has one light, and only those members of each interface that wledctl uses.
"""

import sys

from gi.repository import Gio, GLib

NAME = "org.wleddaemon.Backlight1"
ROOT = "/org/wleddaemon/Backlight1"
V = GLib.Variant

PROPERTIES = {
    "Name": V("s", "panel"),
    "Chip": V("s", "AAT3104-1"),
    "Simulated": V("b", True),
    "Realtime": V("b", False),
    "MaxBrightness": V("u", 1),
    "Levels": V("ad", [0, 30]),
    "Curve": V("s", "linear"),
    "Brightness": V("u", 1),
    "Target": V("u", 1),
    "Percent": V("d", 100),
    "Current": V("d", 30),
    "Powered": V("b", True),
    "Verification": V("s", "timed"),
    "Statistics": V("a{st}", {"writes": 1, "retries": 0, "failures": 0, "worst_phase_ns": 0}),
    "PhaseHistogram": V("at", []),
}
METHODS = ""
if sys.argv[1] == "0.2.0":
    PROPERTIES |= {name: V("as", []) for name in ("Dimming", "Watched", "HeldBy")}
    PROPERTIES |= {"Lux": V("d", -1), "Loopback": V("s", "none")}
    METHODS = """<method name="Adjust">
        <arg type="s"/><arg type="d"/><arg type="a{sv}"/><arg type="u" direction="out"/>
    </method>"""

DECLARED = "".join(
    f'<property name="{name}" type="{value.get_type_string()}" access="read"/>'
    for name, value in PROPERTIES.items()
)
LIGHT, MANAGER = Gio.DBusNodeInfo.new_for_xml(
    f"""<node>
    <interface name="{NAME}">{METHODS}{DECLARED}</interface>
    <interface name="org.freedesktop.DBus.ObjectManager">
        <method name="GetManagedObjects"><arg type="a{{oa{{sa{{sv}}}}}}" direction="out"/></method>
    </interface></node>"""
).interfaces


def answer(connection, sender, path, interface, method, arguments, call):
    """Answer a call of GetManagedObjects or Adjust. Reject the option "wake", as 0.2.0 does."""
    if method == "GetManagedObjects":
        call.return_value(V("(a{oa{sa{sv}}})", ({f"{ROOT}/panel": {NAME: PROPERTIES}},)))
    elif "wake" in arguments[2]:
        call.return_dbus_error(
            f"{NAME}.Error.InvalidValue",
            "there is no option 'wake'; the options are fade_ms, min_level, exponent",
        )
    else:
        call.return_value(V("(u)", (1,)))


bus = Gio.bus_get_sync(Gio.BusType.SESSION, None)
bus.register_object(ROOT, MANAGER, answer)
for light in ("default", "panel"):
    bus.register_object(f"{ROOT}/{light}", LIGHT, answer, lambda *asked: PROPERTIES[asked[4]])
Gio.bus_own_name_on_connection(bus, NAME, 0, lambda *_: print("ready", flush=True))
GLib.MainLoop().run()
