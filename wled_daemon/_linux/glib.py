"""Watches and signals on GLib's main loop, in ways that work with every version of it."""

import os
import signal
from collections.abc import Callable
from typing import Protocol

from gi.repository import GLib


class Source(Protocol):
    def destroy(self) -> None: ...
    def set_ready_time(self, monotonic_us: int) -> None: ...


def watch(
    fd: int, priority: int, condition: int, function: Callable[[], None], again: bool = True
) -> Source:
    """It also fires on a hang-up or an error."""

    def handle(*_: object) -> bool:
        function()
        return again

    condition |= GLib.IOCondition.HUP | GLib.IOCondition.ERR
    source_id = GLib.io_add_watch(GLib.IOChannel.unix_new(fd), priority, condition, handle)
    source: Source = GLib.MainContext.default().find_source_by_id(source_id)
    return source


def on_signal(number: int, function: Callable[[], None]) -> None:
    """Without unix_signal_add, which GLib 2.88 has moved to a library that Debian 12 lacks.

    PyGObject wakes its loop for Python's handlers. Those run in the middle of any code, so this
    one only leaves a note.
    """
    note_fd = os.eventfd(0)

    def noted() -> None:
        os.eventfd_read(note_fd)
        function()

    watch(note_fd, GLib.PRIORITY_HIGH, GLib.IOCondition.IN, noted)
    signal.signal(number, lambda *_: os.eventfd_write(note_fd, 1))
    signal.siginterrupt(number, False)
