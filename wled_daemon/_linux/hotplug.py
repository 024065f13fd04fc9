"""Hears of device nodes that appear, and of the permissions that udev gives them a little later."""

from collections.abc import Callable
from pathlib import Path

from wled_daemon._loop.loop import WatchingLoop


def on_hotplug(loop: WatchingLoop, runtime_dir: Path | None, changed: Callable[[], None]) -> None:
    """Call `changed` when a device comes, goes or gets its permissions.

    A backlight has no node, so our udev rules touch `runtime_dir` for those.
    """
    from wled_daemon._linux.inotify import APPEARS_OR_GETS_RIGHTS, FileWatch  # It needs ctypes.

    # /dev/input comes with its first node and goes with its last.
    folders = ("/dev", "/dev/input", *([str(runtime_dir)] if runtime_dir else []))
    FileWatch(loop, folders, APPEARS_OR_GETS_RIGHTS, changed)
