"""Hears of suspend from logind, and delays it until the lights are off."""

import logging
import os
from collections.abc import Callable
from typing import Any

from gi.repository import Gio, GLib

from wled_daemon import _bus

_log = logging.getLogger(__name__)

_NAME = "org.freedesktop.login1"
_PATH = "/org/freedesktop/login1"
_MANAGER = f"{_NAME}.Manager"


class Logind:
    """Without a logind on the bus this does nothing."""

    def __init__(self, bus: _bus.Bus, on_sleep: Callable[[bool], None]) -> None:
        self._bus = bus
        self._on_sleep = on_sleep
        self._lock_fd: int | None = None
        self._wanted = True
        self._owner: str | None = None
        bus.subscribe(
            sender=_NAME,
            object=_PATH,
            iface=_MANAGER,
            signal="PrepareForSleep",
            signal_fired=self._prepare,
        )
        bus.watch_name(_NAME, name_appeared=self._appeared)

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

    def _appeared(self, owner: str) -> None:
        self._owner = owner
        if self._wanted:
            self.delay_sleep()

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
