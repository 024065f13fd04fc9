"""A connection to a D-Bus bus, which calls methods and receives signals."""

from __future__ import annotations

import errno
import os
import time
from ctypes import byref, c_uint8, c_uint64, c_void_p

from wled_daemon._cli.sd_bus import body
from wled_daemon._cli.sd_bus.library import check, lib
from wled_daemon._errors import BusError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    Signal = tuple[str, list[Any]]  # A D-Bus signal's name and arguments.

BUS_NAME = "org.freedesktop.DBus"

_TIMEOUT_S = 25  # How long to wait for a reply. This is D-Bus's usual timeout.
_METHOD_CALL, _METHOD_RETURN, _METHOD_ERROR, _SIGNAL = 1, 2, 3, 4


class CallError(Exception):
    """A method call has failed. `name` is the D-Bus error's name, or empty if no answer came."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(f"{name}: {message}" if name else message)
        self.name = name
        self.message = message


class Closed(CallError):
    """The connection to the bus has been lost."""

    def __init__(self) -> None:
        super().__init__("", "The connection is closed")


class Connection:
    """A connection to the system or session bus, which stays open until the process ends.

    `call` waits for the reply in a Python loop. It avoids the blocking sd_bus_call(), during which
    Ctrl-C would not work.
    """

    def __init__(self, kind: str) -> None:
        """Connect to the bus of `kind`, "system" or "session". Raises BusError."""
        self._bus = c_void_p()
        self._subscribed = False
        self._signals: list[Signal] = []
        self._awaited = c_uint64()  # The serial number of the last call.
        self._answer: list[Any] | CallError | None = None

        open_bus = lib.sd_bus_open_system if kind == "system" else lib.sd_bus_open_user
        if (result := open_bus(byref(self._bus))) < 0:
            no_address = result == -errno.ENOMEDIUM
            cause = "its address is not set" if no_address else os.strerror(-result)
            raise BusError.no_bus(kind, f"Could not connect: {cause}")
        deadline = time.monotonic() + _TIMEOUT_S
        try:
            while lib.sd_bus_is_ready(self._bus) <= 0:
                self._process_or_wait(deadline)
        except CallError as error:
            raise BusError.no_bus(kind, error.message) from None

    def call(
        self,
        destination: str,
        path: str,
        interface: str,
        method: str,
        signature: str = "",
        arguments: Iterable[object] = (),
        may_start: bool = True,
    ) -> Any:
        """Call a method, and return the first value of its answer, if any. Raises CallError."""
        message = c_void_p()
        address = [part.encode() for part in (destination, path, interface, method)]
        try:
            check(lib.sd_bus_message_new_method_call(self._bus, byref(message), *address))
            check(lib.sd_bus_message_set_auto_start(message, may_start))
            body.write(message, signature, arguments)
            check(lib.sd_bus_send(self._bus, message, byref(self._awaited)))
        except OSError as error:
            closed = error.errno in (errno.ENOTCONN, errno.ECONNRESET)
            raise Closed() if closed else CallError("", str(error.strerror)) from None
        finally:
            lib.sd_bus_message_unref(message)
        answer = self._await_answer()
        if isinstance(answer, CallError):
            raise answer
        return answer[0] if answer else None

    def owner(self, name: str) -> str | None:
        """Return which connection (such as ":1.42") owns the bus name `name`, or None."""
        try:
            return str(self._ask_bus("GetNameOwner", name))
        except CallError:
            return None

    def subscribe(self, **rule: str) -> None:
        """Subscribe to the signals that match a D-Bus match rule, such as member="NameLost"."""
        self._subscribed = True
        keys = "".join(f",{key}='{value}'" for key, value in rule.items())
        self._ask_bus("AddMatch", f"type='signal'{keys}")

    def next_signal(self) -> Signal | None:
        """Return the next signal that has arrived, without blocking. Raises Closed.

        Returns None if there is none. The caller should then wait for `fileno()` to be readable.
        """
        while not self._signals and self._process():
            pass
        return self._signals.pop(0) if self._signals else None

    def fileno(self) -> int:
        return check(lib.sd_bus_get_fd(self._bus))

    def _ask_bus(self, method: str, argument: str) -> Any:
        return self.call(BUS_NAME, "/org/freedesktop/DBus", BUS_NAME, method, "s", [argument])

    def _await_answer(self) -> list[Any] | CallError:
        self._answer = None
        deadline = time.monotonic() + _TIMEOUT_S
        while self._answer is None:
            self._process_or_wait(deadline)
        return self._answer

    def _process_or_wait(self, deadline: float) -> None:
        if self._process():
            return
        left_us = int((deadline - time.monotonic()) * 1e6)
        if left_us <= 0:
            raise CallError("", "Timeout was reached")
        # An error here is ignored: if the bus has gone, the next _process() raises Closed.
        lib.sd_bus_wait(self._bus, c_uint64(left_us))

    def _process(self) -> bool:
        """Run sd_bus_process() once, and handle any message. Return False if sd-bus was idle."""
        message = c_void_p()
        result: int = lib.sd_bus_process(self._bus, byref(message))
        if result < 0:
            raise Closed
        if message:
            try:
                self._receive(message)
            finally:
                lib.sd_bus_message_unref(message)
        return result > 0

    def _receive(self, message: c_void_p) -> None:
        """Refuse an incoming method call, queue a signal, or store the reply to our own call."""
        kind, serial = c_uint8(), c_uint64()
        check(lib.sd_bus_message_get_type(message, byref(kind)))
        if kind.value == _METHOD_CALL:
            # Refuse the call, or a caller such as `busctl tree` would wait for an answer.
            lib.sd_bus_reply_method_errno(message, errno.EOPNOTSUPP, None)
        elif kind.value == _SIGNAL:
            # Accept only broadcast signals. A signal addressed directly to us bypasses our match
            # rules, including the check of its sender, so any program could have sent it.
            if self._subscribed and not lib.sd_bus_message_get_destination(message):
                name = lib.sd_bus_message_get_member(message).decode()
                self._signals.append((name, body.read(message)))
        elif kind.value in (_METHOD_RETURN, _METHOD_ERROR):
            check(lib.sd_bus_message_get_reply_cookie(message, byref(serial)))
            if serial.value == self._awaited.value:  # Drop late answers to earlier calls.
                failed = kind.value == _METHOD_ERROR
                self._answer = _error_in(message) if failed else body.read(message)


def _error_in(message: c_void_p) -> CallError:
    name, text = lib.sd_bus_message_get_error(message)[:2]
    return CallError(name.decode(), (text or b"").decode())
