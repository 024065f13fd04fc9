"""The daemon's names on D-Bus, and the connection that both commands make."""

from typing import Any

import pydbus
from gi.repository import GLib

from wled_daemon._errors import BusError

NAME = INTERFACE = "org.wleddaemon.Backlight1"
SIMULATION = f"{INTERFACE}.Simulation"
ERROR_PREFIX = f"{INTERFACE}.Error."
ROOT = "/org/wleddaemon/Backlight1"

PROPERTIES = "org.freedesktop.DBus.Properties"
OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"

Bus = Any  # A pydbus.bus.Bus; pydbus has no type annotations.


def light_path(name: str) -> str:
    return f"{ROOT}/{name}"


def connect(kind: str) -> Bus:
    """`kind` is "system" or "session"."""
    try:
        bus = pydbus.SystemBus() if kind == "system" else pydbus.SessionBus()
    except GLib.Error as error:
        fix = "start dbus.service" if kind == "system" else "start one with dbus-run-session"
        raise BusError(f"cannot connect to the {kind} bus ({error.message}); {fix}") from None
    bus.con.set_exit_on_close(False)
    return bus
