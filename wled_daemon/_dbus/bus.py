"""Connects the daemon to a bus, through pydbus."""

from typing import Any

from gi.repository import Gio, GLib

from wled_daemon._errors import BusError

Bus = Any  # A pydbus.bus.Bus; pydbus has no type annotations.


def bus_type(kind: str) -> Any:
    """Return the Gio.BusType for `kind`, which is "system" or "session"."""
    return Gio.BusType.SYSTEM if kind == "system" else Gio.BusType.SESSION


def connect(kind: str) -> Bus:
    try:
        return wrap(Gio.bus_get_sync(bus_type(kind), None))
    except GLib.Error as error:
        raise BusError.no_bus(kind, error.message) from None


def wrap(connection: Any) -> Bus:
    """Return a pydbus bus for a Gio connection.

    pydbus.SystemBus() is avoided, because it also sets an attribute on the connection. PyGObject
    then makes GLib's D-Bus thread call into Python whenever it releases the connection, which
    crashes if Python has just shut down.
    """
    import pydbus.bus  # Imported late, since at boot the panel is lit before there is a bus.

    connection.set_exit_on_close(False)
    return pydbus.bus.Bus(connection)
