"""GLib's main loop, and a way to write a series of waits as straight code."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from gi.repository import GLib

from wled_daemon._lights.loop import Done

# A task yields what to wait for: functions that each start something and call back when it is done.
Task = Iterator[Sequence[Callable[[Done], None]]]


class MainLoop:
    def __init__(self) -> None:
        self._loop = GLib.MainLoop()

    def run(self) -> None:
        self._loop.run()

    def quit(self) -> None:
        self._loop.quit()

    def now_ms(self) -> float:
        return time.monotonic() * 1000

    def post(self, function: Callable[[], None]) -> None:
        """Call soon, ahead of any D-Bus calls that have queued up. Safe from any thread."""
        GLib.idle_add(function, priority=GLib.PRIORITY_HIGH)

    def call_later(self, delay_ms: float, function: Callable[[], None]) -> Callable[[], None]:
        return partial(GLib.source_remove, GLib.timeout_add(math.ceil(delay_ms), function))

    def on_signal(self, number: int, function: Callable[[], None]) -> None:
        def handle() -> bool:
            function()
            return True

        GLib.unix_signal_add(GLib.PRIORITY_HIGH, number, handle)

    def on_hangup(self, fd: int, function: Callable[[], None]) -> Callable[[], None]:
        """Call once if the device behind `fd` goes away. Returns a function that ends the watch."""
        return _watch(fd, GLib.PRIORITY_HIGH, GLib.IOCondition.HUP, function, again=False)

    def on_readable(self, fd: int, function: Callable[[], None]) -> Callable[[], None]:
        """Ahead of timers, so that a key's release is read before its repeat is due."""
        return _watch(fd, GLib.PRIORITY_HIGH, GLib.IOCondition.IN, function)

    def on_urgent(self, fd: int, function: Callable[[], None]) -> Callable[[], None]:
        """POLLPRI, by which sysfs tells of a change. It takes turns with D-Bus calls."""
        return _watch(fd, GLib.PRIORITY_DEFAULT, GLib.IOCondition.PRI, function)


def _watch(
    fd: int, priority: int, condition: int, function: Callable[[], None], again: bool = True
) -> Callable[[], None]:
    def handle(*_: object) -> bool:
        function()
        return again

    condition |= GLib.IOCondition.HUP | GLib.IOCondition.ERR
    watch = GLib.io_add_watch(GLib.IOChannel.unix_new(fd), priority, condition, handle)
    destroy: Callable[[], None] = GLib.MainContext.default().find_source_by_id(watch).destroy
    return destroy


class TaskQueue:
    """Runs tasks one after another, so that a reload, a suspend and a stop never interleave."""

    def __init__(self) -> None:
        self._tasks: deque[Task] = deque()
        self._waits = 0

    def add(self, task: Task) -> None:
        self._tasks.append(task)
        if len(self._tasks) == 1:
            self._advance()

    def _advance(self) -> None:
        while self._tasks:
            starts = next(self._tasks[0], None)
            if starts is None:
                self._tasks.popleft()
                continue
            self._waits = len(starts) + 1
            for start in starts:
                start(self._done)
            self._waits -= 1
            if self._waits:
                return

    def _done(self) -> None:
        self._waits -= 1
        if not self._waits:
            self._advance()
