"""Watches for files that appear or change.

This module calls inotify directly instead of using Gio.FileMonitor. When watching /dev, Gio would
wake the daemon at every write to /dev/null. Gio would also poll for a folder that does not exist.
"""

import ctypes
import logging
import os
import struct
from collections.abc import Callable, Iterable
from pathlib import Path

from wled_daemon._loop.loop import WatchingLoop

_log = logging.getLogger(__name__)

_IN_ATTRIB, _IN_CLOSE_WRITE, _IN_MOVED_TO, _IN_CREATE, _IN_DELETE = 0x4, 0x8, 0x80, 0x100, 0x200
_IN_MODIFY, _IN_OPEN = 0x2, 0x20
# The layout of struct inotify_event. For a watch on a single file, no file name follows the struct.
_EVENT = struct.Struct("iIII")
# The event masks for FileWatch, named for what happens to a file in a watched folder.
APPEARS = _IN_CREATE
IS_OPENED = _IN_OPEN
APPEARS_OR_GETS_RIGHTS = _IN_CREATE | _IN_ATTRIB
CHANGES = _IN_CREATE | _IN_MOVED_TO | _IN_DELETE | _IN_CLOSE_WRITE

libc = ctypes.CDLL(None, use_errno=True)


class FileWatch:
    """Calls `changed` whenever one of the inotify `events` happens in one of `paths`.

    inotify cannot watch a missing path, so this class retries all of `paths` after each event.
    """

    def __init__(
        self, loop: WatchingLoop, paths: Iterable[str], events: int, changed: Callable[[], None]
    ) -> None:
        self._paths = [os.fsencode(path) for path in paths]
        self._events = events
        self._changed = changed
        self._fd = _new_instance(self._paths[0].decode())
        if self._fd < 0:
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


class WriteWatch:
    """Reports writes to one file.

    `fd` becomes readable after a write, and also when a writer closes the file. Opening the file
    with O_TRUNC counts as a write. A failed write does not count.
    """

    def __init__(self, path: Path) -> None:
        self.fd = _new_instance(str(path))
        if self.fd >= 0:
            libc.inotify_add_watch(self.fd, bytes(path), _IN_MODIFY | _IN_CLOSE_WRITE)

    def written(self) -> bool:
        """Return whether the file has been written since the last call."""
        try:
            events = os.read(self.fd, 4096)
        except OSError:
            return False
        return any(mask & _IN_MODIFY for _, mask, _, _ in _EVENT.iter_unpack(events))

    def close(self) -> None:
        if self.fd >= 0:
            os.close(self.fd)


def _new_instance(path: str) -> int:
    """Return a new inotify descriptor. On failure, log a warning and return -1."""
    fd: int = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
    if fd < 0:
        _log.warning("inotify: %s; changes in %s go unseen", os.strerror(ctypes.get_errno()), path)
    return fd
