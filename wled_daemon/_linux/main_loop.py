"""GLib's main loop."""

import math
import os
import time
from collections import deque
from collections.abc import Callable

from gi.repository import GLib

from wled_daemon._linux.glib import watch

_NEVER = -1


class MainLoop:
    """Posts and timers each share one lasting GLib source.

    On Debian 12, PyGObject leaks about 100 bytes for every idle_add and timeout_add.
    """

    def __init__(self) -> None:
        self._loop = GLib.MainLoop()
        self._posted: deque[Callable[[], None]] = deque()
        self._post_fd = os.eventfd(0)
        self.on_readable(self._post_fd, self._run_posted)
        self._timers: dict[object, tuple[float, Callable[[], None]]] = {}
        # Nothing writes to this descriptor: the source fires by its ready time alone.
        self._alarm = watch(os.eventfd(0), GLib.PRIORITY_DEFAULT, GLib.IOCondition.IN, self._ring)

    def run(self) -> None:
        self._loop.run()

    def quit(self) -> None:
        self._loop.quit()

    def now_ms(self) -> float:
        return time.monotonic() * 1000

    def post(self, function: Callable[[], None]) -> None:
        """Call soon, ahead of any D-Bus calls that have queued up. Safe from any thread."""
        self._posted.append(function)
        os.eventfd_write(self._post_fd, 1)

    def call_later(self, delay_ms: float, function: Callable[[], None]) -> Callable[[], None]:
        def cancel() -> None:
            del self._timers[cancel]
            self._set_alarm()

        self._timers[cancel] = (self.now_ms() + delay_ms, function)
        self._set_alarm()
        return cancel

    def on_hangup(self, fd: int, function: Callable[[], None]) -> Callable[[], None]:
        """Call once if the device behind `fd` goes away. Returns a function that ends the watch."""
        return watch(fd, GLib.PRIORITY_HIGH, GLib.IOCondition.HUP, function, again=False).destroy

    def on_readable(self, fd: int, function: Callable[[], None]) -> Callable[[], None]:
        """Ahead of timers, so that a key's release is read before its repeat is due."""
        return watch(fd, GLib.PRIORITY_HIGH, GLib.IOCondition.IN, function).destroy

    def on_urgent(self, fd: int, function: Callable[[], None]) -> Callable[[], None]:
        """POLLPRI, by which sysfs tells of a change. It takes turns with D-Bus calls."""
        return watch(fd, GLib.PRIORITY_DEFAULT, GLib.IOCondition.PRI, function).destroy

    def _run_posted(self) -> None:
        for _ in range(os.eventfd_read(self._post_fd)):
            self._posted.popleft()()

    def _set_alarm(self) -> None:
        times_us = (math.ceil(due_ms * 1000) for due_ms, _ in self._timers.values())
        self._alarm.set_ready_time(min(times_us, default=_NEVER))

    def _ring(self) -> None:
        now_ms = self.now_ms()
        for key in [key for key, (due_ms, _) in self._timers.items() if due_ms <= now_ms]:
            if timer := self._timers.pop(key, None):  # An earlier one may have cancelled it.
                timer[1]()
        self._set_alarm()
