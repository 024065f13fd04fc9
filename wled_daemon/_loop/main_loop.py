"""The main loop: watches on file descriptors, timers, signals, and calls from other threads."""

import math
import os
import select
import signal
import time
from collections import deque
from typing import TYPE_CHECKING, NamedTuple

from wled_daemon._loop.loop import Done

if TYPE_CHECKING:
    from wled_daemon._loop.glib import GLibLoop

# poll() reports these events for every descriptor, even if a watch has not asked for them.
_ERROR_EVENTS = select.POLLERR | select.POLLHUP


class _Watch(NamedTuple):
    fd: int
    events: int
    function: Done
    first: bool  # Whether the watch runs ahead of timers and D-Bus calls.


class MainLoop:
    """The daemon's event loop. It runs on poll() at first, and on GLib's loop after `use_glib`.

    D-Bus needs GLib, but importing PyGObject takes a second on a small board. Starting on poll()
    lets the panel be lit before that import.

    GLib's idle_add and timeout_add are avoided, because Debian 12's PyGObject leaks about 100 bytes
    on every call to them. Instead, one permanent GLib source serves `post`, and another serves all
    timers.
    """

    def __init__(self) -> None:
        self._glib: GLibLoop | None = None
        self._running = False
        self._watches: dict[Done, _Watch] = {}  # Keyed by the function that ends each watch.
        # Each timer's due time and callback, keyed by the function that cancels it.
        self._timers: dict[Done, tuple[float, Done]] = {}
        self._posted: deque[Done] = deque()
        self._post_fd = os.eventfd(0)
        self.on_readable(self._post_fd, self._run_posted)

    def use_glib(self) -> None:
        """Import GLib, and hand all watches and timers over to it."""
        from wled_daemon._loop.glib import GLibLoop

        self._glib = GLibLoop(self._run_timers)
        for end, watch in self._watches.items():
            self._glib.add_watch(end, *watch)
        self._set_alarm()

    def run(self) -> None:
        """Run the loop until `quit` is called."""
        self._running = True
        while self._running and not self._glib:
            self._poll()
        if self._running and self._glib:
            self._glib.run()

    def quit(self) -> None:
        self._running = False
        if self._glib:
            self._glib.quit()

    def now_ms(self) -> float:
        return time.monotonic() * 1000

    def post(self, function: Done) -> None:
        """Call `function` soon, ahead of any queued D-Bus calls. Safe from any thread."""
        self._posted.append(function)
        os.eventfd_write(self._post_fd, 1)

    def call_later(self, delay_ms: float, function: Done) -> Done:
        def cancel() -> None:
            del self._timers[cancel]
            self._set_alarm()

        self._timers[cancel] = (self.now_ms() + delay_ms, function)
        self._set_alarm()
        return cancel

    def on_hangup(self, fd: int, function: Done) -> Done:
        """Call `function` once if the device behind `fd` goes away."""

        def once() -> None:
            end()
            function()

        end = self._watch(_Watch(fd, 0, once, first=True))
        return end

    def on_readable(self, fd: int, function: Done) -> Done:
        """Call `function` while `fd` is readable.

        This watch runs ahead of timers. So when the user lets go of a key, the daemon sees the
        release before a timer repeats the key.
        """
        return self._watch(_Watch(fd, select.POLLIN, function, first=True))

    def on_urgent(self, fd: int, function: Done) -> Done:
        """Call `function` when `fd` has the event POLLPRI, which means that a sysfs file changed.

        The watch has the same priority as D-Bus calls, and so takes turns with them.
        """
        return self._watch(_Watch(fd, select.POLLPRI, function, first=False))

    def on_signal(self, number: int, function: Done) -> None:
        """Call `function` on the main loop whenever the signal `number` has arrived.

        A Python signal handler can interrupt any code, so the handler only wakes the loop. GLib's
        unix_signal_add is not used: GLib 2.88 has moved it to a library that Debian 12 lacks.
        """
        note_fd = os.eventfd(0)

        def noted() -> None:
            os.eventfd_read(note_fd)
            function()

        self.on_readable(note_fd, noted)
        signal.signal(number, lambda *_: os.eventfd_write(note_fd, 1))
        signal.siginterrupt(number, False)

    def _watch(self, watch: _Watch) -> Done:
        def end() -> None:
            if self._watches.pop(end, None) and self._glib:
                self._glib.remove_watch(end)

        self._watches[end] = watch = watch._replace(events=watch.events | _ERROR_EVENTS)
        if self._glib:
            self._glib.add_watch(end, *watch)
        return end

    def _poll(self) -> None:
        """Wait until a watch or a timer is due, and run its callback.

        Assumes that no descriptor has more than one watch.
        """
        poll, watches = select.poll(), dict(self._watches)
        for watch in watches.values():
            poll.register(watch.fd, watch.events)
        due_ms = self._next_due_ms()
        ready = dict(poll.poll(None if due_ms is None else max(due_ms - self.now_ms(), 0)))
        for watch in watches.values():
            if watch.fd in ready:
                # Run only one callback per poll. A callback may end other watches or read their
                # input, which would make `ready` out of date.
                watch.function()
                return
        self._run_timers()

    def _run_posted(self) -> None:
        for _ in range(os.eventfd_read(self._post_fd)):
            self._posted.popleft()()

    def _next_due_ms(self) -> float | None:
        return min([due_ms for due_ms, _ in self._timers.values()], default=None)

    def _set_alarm(self) -> None:
        if self._glib:
            due_ms = self._next_due_ms()
            self._glib.set_alarm(None if due_ms is None else math.ceil(due_ms * 1000))

    def _run_timers(self) -> None:
        now_ms = self.now_ms()
        for key in [key for key, (due_ms, _) in self._timers.items() if due_ms <= now_ms]:
            # An earlier timer may have cancelled this one.
            if timer := self._timers.pop(key, None):
                timer[1]()
        self._set_alarm()
