"""Hears of device nodes that appear, and of the permissions that udev gives them a little later."""

import ctypes
import logging
import os
from collections.abc import Callable

from wled_daemon._desktop.loop import WatchingLoop
from wled_daemon._lights.loop import Loop, Timer

_log = logging.getLogger(__name__)

_IN_ATTRIB, _IN_CREATE = 0x4, 0x100
_FOLDERS = (b"/dev", b"/dev/input")
_UDEV_PATIENCE_MS = 10_000


class Hotplug:
    """Bare inotify. Gio.FileMonitor would wake for every write to /dev/null, and would poll for a
    /dev/input that is not there yet.
    """

    def __init__(self, loop: WatchingLoop, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._libc = ctypes.CDLL(None, use_errno=True)
        self._fd: int = self._libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd < 0:
            reason = os.strerror(ctypes.get_errno())
            _log.warning("inotify: %s; new keyboards are found only at a reload", reason)
            return
        self._watch_folders()
        loop.on_readable(self._fd, self._read)

    def _watch_folders(self) -> None:
        # /dev/input comes with its first node and goes with its last, so this may fail for now.
        for folder in _FOLDERS:
            self._libc.inotify_add_watch(self._fd, folder, _IN_CREATE | _IN_ATTRIB)

    def _read(self) -> None:
        os.read(self._fd, 65536)
        self._watch_folders()
        self._changed()


class Denial:
    """Warns of a missing permission once, and only when udev has had time to grant it."""

    def __init__(self, loop: Loop, consequence: str) -> None:
        self._consequence = consequence
        self._timer = Timer(loop, self._warn)
        self._path = ""
        self._warned = False

    def note(self, error: OSError | None) -> None:
        """Takes the outcome of each attempt."""
        if not isinstance(error, PermissionError):
            self._timer.stop()
            return
        self._path = error.filename
        if not self._warned and not self._timer.pending:
            self._timer.start(_UDEV_PATIENCE_MS)

    def _warn(self) -> None:
        self._warned = True
        _log.warning("no permission to open %s, so %s", self._path, self._consequence)
