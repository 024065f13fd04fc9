"""Watches for changes to the mount table."""

import os
from collections.abc import Callable

from wled_daemon._loop.loop import WatchingLoop


class MountWatch:
    """Calls `changed` whenever a file system is mounted, remounted or unmounted."""

    def __init__(self, loop: WatchingLoop, changed: Callable[[], None]) -> None:
        self._fd = os.open("/proc/self/mountinfo", os.O_RDONLY)
        self._end_watch = loop.on_urgent(self._fd, changed)

    def close(self) -> None:
        self._end_watch()
        os.close(self._fd)
