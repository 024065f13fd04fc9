"""The daemon's name on the bus, which only one process can have."""

from typing import Any

from gi.repository import GLib

from wled_daemon import _bus_names
from wled_daemon._dbus.bus import Bus
from wled_daemon._errors import BusError

_DRIVER = "org.freedesktop.DBus"
_DO_NOT_QUEUE = 4
_PRIMARY_OWNER = 1


def require_free(bus: Bus) -> None:
    """Raise BusError if another process owns the daemon's bus name."""
    try:
        pid = _ask(bus, "GetConnectionUnixProcessID", "(s)", _bus_names.NAME)
    except GLib.Error:  # The name has no owner.
        return
    raise BusError(f"another wled-daemon is running on this bus as process {pid}; stop it first")


def own(bus: Bus) -> None:
    """Take the daemon's bus name, which only one process can own. Raises BusError."""
    try:
        outcome = _ask(bus, "RequestName", "(su)", _bus_names.NAME, _DO_NOT_QUEUE)
    except GLib.Error as error:
        if "AccessDenied" not in error.message:
            raise BusError(f"the bus does not answer ({error.message}); restart it") from None
        raise BusError(
            f"the bus policy does not let this user own {_bus_names.NAME}; install the package's"
            " policy and run the systemd service, or use --bus session"
        ) from None
    if outcome != _PRIMARY_OWNER:
        require_free(bus)
        raise BusError("another wled-daemon is running on this bus; stop it first")


def _ask(bus: Bus, method: str, signature: str, *arguments: object) -> Any:
    """Call a method of the bus itself, without pydbus's proxy, which would first introspect it."""
    packed = GLib.Variant(signature, arguments)
    return bus.con.call_sync(_DRIVER, "/", _DRIVER, method, packed, None, 0, -1, None).unpack()[0]
