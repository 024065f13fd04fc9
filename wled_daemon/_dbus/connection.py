"""Connects the daemon to D-Bus and claims the daemon's bus name.

With --wait, the daemon keeps trying until a bus is available. Without it, a missing bus is fatal.
"""

import logging
from collections.abc import Callable
from typing import Any

from gi.repository import Gio, GLib

from wled_daemon import _bus_names
from wled_daemon._dbus.bus import Bus, bus_type, connect, wrap
from wled_daemon._errors import BusError
from wled_daemon._linux.inotify import APPEARS, FileWatch
from wled_daemon._loop.loop import Backoff, Timer, WatchingLoop

_log = logging.getLogger(__name__)

# A callback that is called with each new D-Bus connection, and with None when the connection is
# lost.
Attach = Callable[[Bus | None], None]

_FIRST_RETRY_MS, _LONGEST_RETRY_MS = 100, 30_000
_SOCKET_FOLDERS = ("/run", "/run/dbus")
# How long the daemon's start-up waits for the first attempt to connect to D-Bus. Without a limit,
# start-up could stall early in a boot: systemd accepts the connection long before the bus is
# running.
_FIRST_TRY_MS = 2_000

_BUS_DRIVER = "org.freedesktop.DBus"  # The name and the interface of the bus itself.
_DO_NOT_QUEUE = 4  # A flag of RequestName.
_PRIMARY_OWNER = 1  # The reply of RequestName when it has given us the name.


class RequiredBus:
    """The D-Bus connection of a daemon run without --wait. The bus must already be running.

    Raises BusError if there is no bus, or if another daemon is on it.
    """

    # The reason why the daemon is not connected to D-Bus. Only `AwaitedBus` ever has a reason to
    # give: with this class, any bus failure ends the daemon.
    trouble = None

    def __init__(self, kind: str, attach: Attach, on_lost: Callable[[str], None]) -> None:
        self._bus = connect(kind)
        _require_free_name(self._bus)
        self._bus.con.connect("closed", lambda *_: on_lost(f"the {kind} bus has gone away"))
        attach(self._bus)

    def join(self, done: Callable[[], None]) -> None:
        """Take the bus name, and then call `done`."""
        _own_name(self._bus)
        done()


class AwaitedBus:
    """The D-Bus connection of a daemon run with --wait.

    It retries until a bus is available, and reconnects if the bus goes away.

    Waiting for a bus never blocks the main loop.
    """

    def __init__(
        self, kind: str, attach: Attach, on_change: Callable[[], None], loop: WatchingLoop
    ) -> None:
        self._absent = f"waiting for the {kind} bus"
        self.trouble: str | None = self._absent  # Why the daemon is not on the bus.
        self._type = bus_type(kind)
        self._attach = attach
        self._on_change = on_change
        self._loop = loop
        self._retry = Backoff(loop, self._connect, _FIRST_RETRY_MS, _LONGEST_RETRY_MS)
        self._watch: FileWatch | None = None
        self._bus: Bus | None = None
        self._first_try: Timer | None = None

    def join(self, done: Callable[[], None]) -> None:
        """Start connecting. Call `done` when the first attempt has ended, or has taken too long."""
        self._first_try = Timer(self._loop, done)
        self._first_try.start(_FIRST_TRY_MS)
        self._connect()

    def _connect(self) -> None:
        try:
            address = Gio.dbus_address_get_for_bus_sync(self._type, None)
        except GLib.Error:
            self._failed(self._absent)
            return
        flags = Gio.DBusConnectionFlags
        client = flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION
        Gio.DBusConnection.new_for_address(address, client, None, None, self._connected)

    def _connected(self, _: object, result: Any) -> None:
        try:
            connection = Gio.DBusConnection.new_for_address_finish(result)
        except GLib.Error:
            self._failed(self._absent)
            return
        bus = wrap(connection)
        # Export the D-Bus objects before claiming the bus name, because clients call the objects as
        # soon as the name appears.
        self._attach(bus)
        try:
            _own_name(bus)
        except BusError as error:
            self._attach(None)
            connection.close(None, None)
            if str(error) != self.trouble:
                _log.error("%s", error)
            self._failed(str(error))
            return
        self._bus = bus
        connection.connect("closed", self._lost)
        if self._watch:
            self._watch.close()
        self._watch = None
        self._retry.reset()
        self._report(None)

    def _lost(self, *_: object) -> None:
        _log.warning("the bus has gone away; the lights stay as they are until it is back")
        self._bus = None
        self._attach(None)
        self._failed(self._absent)

    def _failed(self, trouble: str) -> None:
        """Schedule a retry. Retry sooner if a new file appears where the bus puts its socket."""
        if not self._watch:
            self._watch = FileWatch(self._loop, _SOCKET_FOLDERS, APPEARS, self._retry.hurry)
        self._retry.wait()
        self._report(trouble)

    def _report(self, trouble: str | None) -> None:
        """Record the result of an attempt to connect: the reason for failure, or None on success.

        If the `done` callback of `join` has not run yet, schedule that callback to run now.
        """
        if trouble != self.trouble:
            self.trouble = trouble
            self._on_change()
        if self._first_try and self._first_try.pending:
            self._first_try.start(0)


def _require_free_name(bus: Bus) -> None:
    """Raise BusError if another process owns the daemon's bus name."""
    try:
        pid = _call_bus(bus, "GetConnectionUnixProcessID", "(s)", _bus_names.NAME)
    except GLib.Error:  # The name has no owner.
        return
    raise BusError(f"another wled-daemon is running on this bus as process {pid}; stop it first")


def _own_name(bus: Bus) -> None:
    """Take the daemon's bus name, which only one process can own. Raises BusError."""
    try:
        outcome = _call_bus(bus, "RequestName", "(su)", _bus_names.NAME, _DO_NOT_QUEUE)
    except GLib.Error as error:
        if "AccessDenied" not in error.message:
            raise BusError(f"the bus does not answer ({error.message}); restart it") from None
        raise BusError(
            f"the bus policy does not let this user own {_bus_names.NAME}; install the package's"
            " policy and run the systemd service, or use --bus session"
        ) from None
    if outcome != _PRIMARY_OWNER:
        _require_free_name(bus)
        raise BusError("another wled-daemon is running on this bus; stop it first")


def _call_bus(bus: Bus, method: str, signature: str, *arguments: object) -> Any:
    """Call a method of org.freedesktop.DBus, and return the first value of the reply.

    A pydbus proxy is avoided, because it would first make an extra call to introspect the bus.
    """
    packed = GLib.Variant(signature, arguments)
    reply = bus.con.call_sync(_BUS_DRIVER, "/", _BUS_DRIVER, method, packed, None, 0, -1, None)
    return reply.unpack()[0]
