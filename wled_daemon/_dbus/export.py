"""Serves objects on D-Bus, and holds all the workarounds that pydbus needs for serving them.

pydbus's own way to publish an object has three faults: it replies as soon as a method returns, it
cannot set an error's D-Bus name, and it leaks memory on every call. So this module registers
objects directly on the underlying Gio connection, which still checks all argument types.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from gi.repository import Gio, GLib

from wled_daemon import _bus_names
from wled_daemon._dbus.bus import Bus
from wled_daemon._dbus.variants import Variant, level_reply, unpack
from wled_daemon._errors import RequestError

_XML = Path(__file__).with_name(f"{_bus_names.INTERFACE}.xml")
_FREED_AT_ONCE = 64  # Answered calls are freed in batches of this many.
_NO_FLAGS = Gio.DBusSendMessageFlags.NONE

Message = Any  # A Gio.DBusMessage. Each can be sent only once.


def signal_message(path: str, interface: str, name: str, arguments: Variant) -> Message:
    message = Gio.DBusMessage.new_signal(path, interface, name)
    message.set_body(arguments)
    return message


class Call:
    """A method call that is waiting for its one answer."""

    __slots__ = ("_answered", "_invocation", "arguments", "interface", "method")

    def __init__(
        self, interface: str, method: str, arguments: Variant, invocation: Any, answered: list[Any]
    ) -> None:
        self.interface = interface
        self.method = method
        self.arguments = unpack(arguments)
        self._invocation = invocation
        self._answered = answered

    def reply(self, values: Variant | None = None) -> None:
        """Answer the call with `values`, a Variant that holds a tuple, or with nothing."""
        self._invocation.return_value(values)
        self._answered.append(self._invocation)

    def end(self, outcome: int | RequestError | None) -> None:
        """Answer with the error if `outcome` is one, and otherwise with an empty reply."""
        if isinstance(outcome, RequestError):
            self.fail(outcome)
        else:
            self.reply()

    def end_with_level(self, outcome: int | RequestError) -> None:
        """Answer with the error if `outcome` is one, and otherwise with that level."""
        if isinstance(outcome, RequestError):
            self.fail(outcome)
        else:
            self.reply(level_reply(outcome))

    def fail(self, error: RequestError) -> None:
        self.fail_as(_bus_names.ERROR_PREFIX + type(error).__name__, str(error))

    def fail_as(self, name: str, message: str) -> None:
        self._invocation.return_dbus_error(name, message)
        self._answered.append(self._invocation)


class Served(Protocol):
    """An object that `Export` can serve on the bus."""

    interfaces: tuple[str, ...]

    def handle(self, call: Call) -> None:
        """Answer the call now or later, or raise RequestError.

        This method also receives the calls to org.freedesktop.DBus.Properties, such as Get.
        """


class Export:
    """Registers objects on the bus, passes calls to them, and sends their signals.

    If the connection is lost, the objects are kept, and are registered again after reconnecting.
    """

    def __init__(self) -> None:
        self._connection: Any = None
        self._node = Gio.DBusNodeInfo.new_for_xml(_XML.read_text(encoding="utf-8"))
        self._objects: dict[str, Served] = {}
        # Gio's registration IDs, by path and interface.
        self._registrations: dict[tuple[str, str], int] = {}
        self._held: list[tuple[str, Call]] | None = None
        self._answered: list[Any] = []

    def attach(self, bus: Bus | None) -> None:
        """Register all objects on `bus` instead of the previous bus. None just unregisters them."""
        self._register(set())
        self._connection = bus and bus.con
        self.serve(self._objects)

    def serve(self, objects: Mapping[str, Served]) -> None:
        """Serve `objects`, which maps D-Bus paths to objects, and stop serving any others."""
        self._objects = dict(objects)
        if self._connection:
            self._register({(path, name) for path in objects for name in objects[path].interfaces})

    def hold(self) -> None:
        """Queue incoming calls until `release`. Used while a chip's brightness is not known."""
        if self._held is None:
            self._held = []

    def release(self, error: RequestError | None = None) -> None:
        """Stop queuing calls. Handle the queued calls, or fail them all with `error` if given."""
        held, self._held = self._held or [], None
        for path, call in held:
            if error:
                call.fail(error)
            else:
                self._dispatch(path, call)

    def emit(self, signal: Message) -> None:
        if not self._connection:
            return
        try:
            self._connection.send_message(signal, _NO_FLAGS)
        except GLib.Error:
            # Ignore a failure on a closed connection. The handler of the connection's "closed"
            # signal reports the loss of the bus.
            if not self._connection.is_closed():
                raise

    def flush(self) -> None:
        if self._connection and not self._connection.is_closed():
            with suppress(GLib.Error):
                self._connection.flush_sync(None)

    def _register(self, wanted: set[tuple[str, str]]) -> None:
        """Register the `wanted` pairs of path and interface, and unregister all others."""
        for key in self._registrations.keys() - wanted:
            self._connection.unregister_object(self._registrations.pop(key))
        for path, name in wanted - self._registrations.keys():
            self._registrations[path, name] = self._connection.register_object(
                path, self._node.lookup_interface(name), self._on_call
            )

    def _on_call(
        self,
        connection: Any,
        sender: str,
        path: str,
        interface: str,
        method: str,
        arguments: Variant,
        invocation: Any,
    ) -> None:
        if len(self._answered) >= _FREED_AT_ONCE:
            self._free_answered()
        call = Call(interface, method, arguments, invocation, self._answered)
        if self._held is None:
            self._dispatch(path, call)
        else:
            self._held.append((path, call))

    def _dispatch(self, path: str, call: Call) -> None:
        if path not in self._objects:
            call.fail_as("org.freedesktop.DBus.Error.UnknownObject", f"{path} has been removed")
            return
        try:
            self._objects[path].handle(call)
        except RequestError as error:
            call.fail(error)

    def _free_answered(self) -> None:
        """Free the Gio invocation object of each answered call, if PyGObject has leaked it.

        GLib hands the call's handler one reference to the invocation. Some PyGObject versions
        release that reference, and others leak it. Releasing it twice would crash, so test for the
        leak first. After the call is answered and the handler has returned, only the Python wrapper
        should hold a reference. A reference count above 1 therefore means a leak.
        """
        for invocation in self._answered:
            if invocation.__grefcount__ > 1:
                invocation._unref()
        self._answered.clear()
