"""Connects the daemon to a bus, through pydbus."""

from typing import Any

from gi.repository import Gio, GLib

from wled_daemon._errors import BusError

Bus = Any  # A pydbus.bus.Bus; pydbus has no type annotations.


def bus_type(kind: str) -> Any:
    """`kind` is "system" or "session"."""
    return Gio.BusType.SYSTEM if kind == "system" else Gio.BusType.SESSION


def connect(kind: str) -> Bus:
    try:
        return wrap(Gio.bus_get_sync(bus_type(kind), None))
    except GLib.Error as error:
        raise BusError.no_bus(kind, error.message) from None


def wrap(connection: Any) -> Bus:
    """pydbus.SystemBus() would also set an attribute on the connection.

    PyGObject then has GLib's D-Bus thread call into Python at each release of it, which is a crash
    if Python has just shut down.
    """
    import pydbus.bus  # Only now, since at boot the panel is lit before there is a bus.

    connection.set_exit_on_close(False)
    return pydbus.bus.Bus(connection)
