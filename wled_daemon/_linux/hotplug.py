"""Hears of device nodes that appear, and of the permissions that udev gives them a little later."""

import logging
from collections.abc import Callable
from pathlib import Path

from wled_daemon._loop.loop import Loop, Timer, WatchingLoop

_log = logging.getLogger(__name__)

_UDEV_PATIENCE_MS = 10_000


def on_hotplug(loop: WatchingLoop, runtime_dir: Path | None, changed: Callable[[], None]) -> None:
    """Call `changed` when a device comes, goes or gets its permissions.

    A backlight has no node, so our udev rules touch `runtime_dir` for those.
    """
    from wled_daemon._linux.inotify import APPEARS_OR_GETS_RIGHTS, FileWatch  # It needs ctypes.

    # /dev/input comes with its first node and goes with its last.
    folders = ("/dev", "/dev/input", *([str(runtime_dir)] if runtime_dir else []))
    FileWatch(loop, folders, APPEARS_OR_GETS_RIGHTS, changed)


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
