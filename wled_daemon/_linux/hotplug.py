"""Watches for new device nodes, and for the permissions that udev gives them a little later."""

from collections.abc import Callable
from pathlib import Path

from wled_daemon._loop.loop import WatchingLoop


def on_hotplug(loop: WatchingLoop, runtime_dir: Path | None, changed: Callable[[], None]) -> None:
    """Call `changed` when a device comes, goes or gets its permissions.

    A backlight has no node in /dev, so our udev rules touch `runtime_dir` to report one.
    """
    # Imported late, because inotify.py imports ctypes.
    from wled_daemon._linux.inotify import APPEARS_OR_GETS_RIGHTS, FileWatch

    # Watching /dev also catches /dev/input itself, which exists only while it holds a node.
    folders = ("/dev", "/dev/input", *([str(runtime_dir)] if runtime_dir else []))
    FileWatch(loop, folders, APPEARS_OR_GETS_RIGHTS, changed)
