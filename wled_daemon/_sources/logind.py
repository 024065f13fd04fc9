"""Follows logind's suspends and idle inhibitors, and delays a suspend until the lights are off.

The daemon can miss a D-Bus signal, and a missed resume would leave the panel dark. So the daemon
also asks logind for its state whenever logind appears on the bus. From the start of a suspend until
the resume, the daemon asks once a second.
"""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from gi.repository import Gio, GLib

from wled_daemon import _bus_names
from wled_daemon._dbus.bus import Bus
from wled_daemon._loop.loop import Loop, Timer

_log = logging.getLogger(__name__)

_NAME = "org.freedesktop.login1"
_PATH = "/org/freedesktop/login1"
_MANAGER = f"{_NAME}.Manager"
# The properties that list the inhibited actions, such as "sleep:idle". The second one came with
# logind 257, which signals a change of either as a change of the first.
_INHIBITED = ("BlockInhibited", "BlockWeakInhibited")
# How often to ask logind whether a suspend is over. Time spent asleep does not count.
_ASK_AGAIN_MS = 1_000


class Logind:
    """Reports suspends and idle inhibitors, and holds the lock that delays a suspend.

    If D-Bus or logind is missing, the system counts as awake and as having no inhibitor.
    """

    def __init__(
        self, loop: Loop, on_suspend: Callable[[bool], None], on_inhibit: Callable[[bool], None]
    ) -> None:
        self._on_suspend = on_suspend
        self._on_inhibit = on_inhibit
        self._bus: Bus = None
        self._owner: str | None = None  # logind's unique name on the bus, while it is there.
        self._suspended = False
        self._lock_fd: int | None = None
        self._watches_inhibitors = False
        self._inhibits_idle = dict.fromkeys(_INHIBITED, False)
        self._timer = Timer(loop, self._ask_about_suspend)
        self._subscriptions = ExitStack()
        self._inhibitor_subscription = ExitStack()

    def attach(self, bus: Bus | None) -> None:
        """Start listening to logind on `bus`. If `bus` is None, stop listening."""
        self._subscriptions.close()
        self._bus = bus
        self._vanished()
        if bus:
            self._subscriptions.enter_context(self._subscribe(_MANAGER, "PrepareForSleep"))
            self._subscriptions.enter_context(
                bus.watch_name(_NAME, name_appeared=self._appeared, name_vanished=self._vanished)
            )
        self.watch_inhibitors(self._watches_inhibitors)

    def allow_suspend(self) -> None:
        """Let a pending suspend proceed, by releasing our lock. Call when the lights are off."""
        if self._suspended:
            self._replace_lock(None)

    def watch_inhibitors(self, wanted: bool) -> None:
        """Start or stop watching for idle inhibitors, the locks that keep the screen from dimming.

        `wanted` is true only if some light has idle settings. The watch has a cost: it wakes the
        daemon whenever any property of logind changes.
        """
        self._watches_inhibitors = wanted
        self._inhibitor_subscription.close()
        if not wanted:
            self._inhibits_idle = dict.fromkeys(_INHIBITED, False)
        if wanted and self._bus:
            subscription = self._subscribe(_bus_names.PROPERTIES, "PropertiesChanged")
            self._inhibitor_subscription.enter_context(subscription)
            self._ask_about_inhibitors()

    def _subscribe(self, interface: str, signal: str) -> Any:
        return self._bus.subscribe(
            sender=_NAME, object=_PATH, iface=interface, signal=signal, signal_fired=self._signalled
        )

    def _signalled(self, sender: str, path: str, interface: str, name: str, values: Any) -> None:
        # Check the sender. Older GLib ignores the subscription's sender filter for a signal that is
        # addressed directly to this process, so any program could pose as logind.
        if sender != self._owner:
            return
        if interface == _MANAGER:
            self._set_suspended(values[0])
        elif not values[1].keys().isdisjoint(_INHIBITED):
            self._ask_about_inhibitors()

    def _appeared(self, owner: str) -> None:
        self._owner = owner
        self._ask_about_suspend()
        self._ask_about_inhibitors()

    def _vanished(self) -> None:
        """Consider any suspend or inhibitor ended, because logind has left the bus."""
        self._owner = None
        self._replace_lock(None)
        self._set_suspended(False)
        for name in _INHIBITED:
            self._set_inhibited(name, None)

    def _ask_about_suspend(self) -> None:
        self._ask("PreparingForSleep", self._set_suspended)

    def _ask_about_inhibitors(self) -> None:
        if self._watches_inhibitors:
            for name in _INHIBITED:
                self._ask(name, partial(self._set_inhibited, name))

    def _ask(self, name: str, answered: Callable[[Any], None]) -> None:
        """Fetch a property of logind, and pass its value to `answered`. An error passes None."""

        def finish(connection: Any, result: Any) -> None:
            try:
                (value,) = connection.call_finish(result).unpack()
            except GLib.Error:
                value = None
            answered(value)

        if self._owner:
            arguments = GLib.Variant("(ss)", (_MANAGER, name))
            reply, flags = GLib.VariantType("(v)"), Gio.DBusCallFlags.NO_AUTO_START
            self._bus.con.call(
                _NAME,
                _PATH,
                _bus_names.PROPERTIES,
                "Get",
                arguments,
                reply,
                flags,
                -1,
                None,
                finish,
            )

    def _set_suspended(self, suspended: bool | None) -> None:
        if bool(suspended) != self._suspended:
            self._suspended = bool(suspended)
            self._on_suspend(self._suspended)
        if suspended:
            self._timer.start(_ASK_AGAIN_MS)
        else:
            self._timer.stop()
            self._take_lock()

    def _set_inhibited(self, name: str, actions: str | None) -> None:
        """Record the value of the property `name`, and report whether idle dimming is inhibited."""
        if self._watches_inhibitors:
            self._inhibits_idle[name] = "idle" in (actions or "").split(":")
            self._on_inhibit(any(self._inhibits_idle.values()))

    def _take_lock(self) -> None:
        """Ask logind for an inhibitor lock that delays the next suspend."""
        if not self._owner:
            return
        # Call through Gio, because pydbus cannot receive file descriptors.
        arguments = GLib.Variant("(ssss)", ("sleep", "wled-daemon", "Backlight off", "delay"))
        reply, flags = GLib.VariantType("(h)"), Gio.DBusCallFlags.NO_AUTO_START
        self._bus.con.call_with_unix_fd_list(
            _NAME, _PATH, _MANAGER, "Inhibit", arguments, reply, flags, -1, None, None, self._locked
        )

    def _locked(self, connection: Any, result: Any) -> None:
        try:
            reply, fds = connection.call_with_unix_fd_list_finish(result)
        except GLib.Error as error:
            if self._owner and not self._suspended:
                _log.warning(
                    "logind will not wait for the lights to go off before a suspend (%s);"
                    " check that polkitd is installed",
                    error.message,
                )
            return
        self._replace_lock(fds.steal_fds()[reply.unpack()[0]])
        self.allow_suspend()  # Release the new lock at once if a suspend has begun meanwhile.

    def _replace_lock(self, fd: int | None) -> None:
        """Release the lock that delays a suspend, if one is held, and keep `fd` as the new lock."""
        if self._lock_fd is not None:
            os.close(self._lock_fd)
        self._lock_fd = fd
