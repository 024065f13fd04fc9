"""Wraps GLib's main loop, in ways that work with every version of GLib."""

import os
from collections.abc import Hashable
from typing import Any

from gi.repository import GLib

from wled_daemon._loop.loop import Done

_NEVER = -1


class GLibLoop:
    """Runs GLib's main loop. It watches file descriptors, and has one alarm for all timers.

    PyGObject wakes the loop when a signal arrives.
    """

    def __init__(self, on_alarm: Done) -> None:
        self._loop = GLib.MainLoop()
        self._sources: dict[Hashable, Any] = {}
        # The alarm is a watch on a dummy descriptor that never becomes readable. So the watch fires
        # only at the time given to `set_alarm`.
        self._alarm = _source(os.eventfd(0), GLib.IOCondition.IN, on_alarm, first=False)

    def run(self) -> None:
        self._loop.run()

    def quit(self) -> None:
        self._loop.quit()

    def add_watch(self, key: Hashable, fd: int, events: int, function: Done, first: bool) -> None:
        """Call `function` whenever `fd` has one of the poll() `events`.

        If `first` is true, the watch runs at high priority.
        """
        self._sources[key] = _source(fd, GLib.IOCondition(events), function, first)

    def remove_watch(self, key: Hashable) -> None:
        self._sources.pop(key).destroy()

    def set_alarm(self, monotonic_us: int | None) -> None:
        """Set the time at which `on_alarm` is called. None turns the alarm off."""
        self._alarm.set_ready_time(_NEVER if monotonic_us is None else monotonic_us)


def _source(fd: int, condition: int, function: Done, first: bool) -> Any:
    """Call `function` each time `fd` meets `condition`. Return the watch's GLib.Source."""

    def handle(*_: object) -> bool:
        function()
        return True

    priority = GLib.PRIORITY_HIGH if first else GLib.PRIORITY_DEFAULT
    source_id = GLib.io_add_watch(GLib.IOChannel.unix_new(fd), priority, condition, handle)
    return GLib.MainContext.default().find_source_by_id(source_id)
