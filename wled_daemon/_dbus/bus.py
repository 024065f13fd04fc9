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

    pydbus.SystemBus() is avoided, because it sets a Python attribute on the connection. Such an
    attribute makes GLib's D-Bus thread call into Python each time that thread releases a reference
    to the connection. That call crashes if Python has just shut down.
    """
    import pydbus.bus  # Imported late, so that loading it does not delay the backlight at boot.

    connection.set_exit_on_close(False)
    return pydbus.bus.Bus(connection)
