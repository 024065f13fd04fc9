"""Watches for new device nodes, and for the permissions that udev gives them a little later."""

from collections.abc import Callable
from pathlib import Path

from wled_daemon._loop.loop import WatchingLoop


def on_hotplug(loop: WatchingLoop, runtime_dir: Path | None, changed: Callable[[], None]) -> None:
    """Call `changed` when a device appears, or when udev sets a device's permissions.

    A backlight has no node in /dev. So when a backlight is added or removed, our udev rules run
    `touch` on `runtime_dir`. This function watches that folder as well.
    """
    # Imported late, so that ctypes, which inotify.py uses, is loaded only when needed.
    from wled_daemon._linux.inotify import APPEARS_OR_GETS_RIGHTS, FileWatch

    # The watch on /dev also reports the creation of /dev/input. That folder does not exist while
    # there is no input device.
    folders = ("/dev", "/dev/input", *([str(runtime_dir)] if runtime_dir else []))
    FileWatch(loop, folders, APPEARS_OR_GETS_RIGHTS, changed)
