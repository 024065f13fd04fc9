"""Hears of files that appear or change.

Bare inotify. Gio.FileMonitor would wake for every write to /dev/null, and would poll for a folder
that is not there yet.
"""

import ctypes
import logging
import os
from collections.abc import Callable, Iterable

from wled_daemon._linux.loop import WatchingLoop

_log = logging.getLogger(__name__)

_IN_ATTRIB, _IN_CLOSE_WRITE, _IN_MOVED_TO, _IN_CREATE, _IN_DELETE = 0x4, 0x8, 0x80, 0x100, 0x200
_IN_OPEN = 0x20
# What happens to a file in a watched folder.
APPEARS = _IN_CREATE
IS_OPENED = _IN_OPEN
APPEARS_OR_GETS_RIGHTS = _IN_CREATE | _IN_ATTRIB
CHANGES = _IN_CREATE | _IN_MOVED_TO | _IN_DELETE | _IN_CLOSE_WRITE

libc = ctypes.CDLL(None, use_errno=True)


class FileWatch:
    """A path that is missing is tried again after each change to the others."""

    def __init__(
        self, loop: WatchingLoop, paths: Iterable[str], events: int, changed: Callable[[], None]
    ) -> None:
        self._paths = [os.fsencode(path) for path in paths]
        self._events = events
        self._changed = changed
        self._fd: int = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd < 0:
            reason = os.strerror(ctypes.get_errno())
            _log.warning("inotify: %s; changes in %s go unseen", reason, self._paths[0].decode())
            return
        self._watch()
        self._end_watch = loop.on_readable(self._fd, self._read)

    def close(self) -> None:
        if self._fd >= 0:
            self._end_watch()
            os.close(self._fd)
            self._fd = -1

    def _watch(self) -> None:
        for path in self._paths:
            libc.inotify_add_watch(self._fd, path, self._events)

    def _read(self) -> None:
        os.read(self._fd, 65536)
        self._watch()
        self._changed()
