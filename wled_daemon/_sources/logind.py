"""Hears from logind of idle inhibitors and of suspend, which it delays until the lights are off."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from gi.repository import Gio, GLib

from wled_daemon import _bus

_log = logging.getLogger(__name__)

_NAME = "org.freedesktop.login1"
_PATH = "/org/freedesktop/login1"
_MANAGER = f"{_NAME}.Manager"
_BLOCKED = "BlockInhibited"


class Logind:
    """Without a bus, or a logind on it, this does nothing."""

    def __init__(self, on_sleep: Callable[[bool], None]) -> None:
        self._bus: _bus.Bus = None
        self._on_sleep = on_sleep
        self._lock_fd: int | None = None
        self._wanted = True
        self._owner: str | None = None
        self._on_inhibited: Callable[[bool], None] | None = None
        self._subscriptions = ExitStack()

    def attach(self, bus: _bus.Bus | None) -> None:
        self._bus = bus
        self._vanished()
        if not self._wanted:  # Nobody is left to tell of the resume.
            self._on_sleep(False)
        self._subscribe()

    def delay_sleep(self) -> None:
        self._wanted = True
        if self._owner is None:
            return
        # Through Gio, because pydbus cannot receive file descriptors.
        arguments = GLib.Variant("(ssss)", ("sleep", "wled-daemon", "Backlight off", "delay"))
        self._bus.con.call_with_unix_fd_list(
            *(_NAME, _PATH, _MANAGER, "Inhibit", arguments, GLib.VariantType("(h)")),
            *(Gio.DBusCallFlags.NO_AUTO_START, -1, None, None, self._inhibited),
        )

    def allow_sleep(self) -> None:
        self._wanted = False
        self._keep(None)

    def watch_idle_inhibitors(self, tell: Callable[[bool], None] | None) -> None:
        """`tell` gets whether a program holds one, soon and after each change. None ends that."""
        self._on_inhibited = tell
        self._subscribe()

    def _subscribe(self) -> None:
        self._subscriptions.close()
        if not (bus := self._bus):
            return
        keep = self._subscriptions.enter_context
        subscribe = partial(bus.subscribe, sender=_NAME, object=_PATH)
        keep(subscribe(iface=_MANAGER, signal="PrepareForSleep", signal_fired=self._prepare))
        if self._on_inhibited:
            keep(subscribe(iface=_bus.PROPERTIES, signal_fired=self._changed))
        keep(bus.watch_name(_NAME, name_appeared=self._appeared, name_vanished=self._vanished))

    def _appeared(self, owner: str) -> None:
        self._owner = owner
        if self._wanted:
            self.delay_sleep()
        self._ask_for_inhibitors()

    def _vanished(self) -> None:
        self._owner = None
        self._blocked("")

    def _ask_for_inhibitors(self) -> None:
        def answered(connection: Any, result: Any) -> None:
            with suppress(GLib.Error):  # It has gone again.
                self._blocked(connection.call_finish(result).unpack()[0])

        if self._owner and self._on_inhibited:
            arguments = GLib.Variant("(ss)", (_MANAGER, _BLOCKED))
            self._bus.con.call(
                *(_NAME, _PATH, _bus.PROPERTIES, "Get", arguments, GLib.VariantType("(v)")),
                *(Gio.DBusCallFlags.NO_AUTO_START, -1, None, answered),
            )

    def _changed(self, sender: str, path: str, interface: str, name: str, arguments: Any) -> None:
        if sender == self._owner and _BLOCKED in arguments[1]:
            self._blocked(arguments[1][_BLOCKED])

    def _blocked(self, kinds: str) -> None:
        if self._on_inhibited:
            self._on_inhibited("idle" in kinds.split(":"))

    def _prepare(self, sender: str, path: str, interface: str, name: str, arguments: Any) -> None:
        # Older GLib also delivers a signal that some other user has addressed to us.
        if sender == self._owner:
            self._on_sleep(bool(arguments[0]))

    def _inhibited(self, connection: Any, result: Any) -> None:
        try:
            reply, fds = connection.call_with_unix_fd_list_finish(result)
        except GLib.Error as error:
            _log.warning(
                "logind will not wait for the lights to go off before a suspend (%s);"
                " check that polkitd is installed",
                error.message,
            )
            return
        self._keep(fds.steal_fds()[reply.unpack()[0]])
        if not self._wanted:
            self._keep(None)

    def _keep(self, fd: int | None) -> None:
        if self._lock_fd is not None:
            os.close(self._lock_fd)
        self._lock_fd = fd
