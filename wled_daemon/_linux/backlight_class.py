"""Lists, reads and writes the devices in /sys/class/backlight."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path

from wled_daemon._linux import backlight_module
from wled_daemon._linux.inotify import WriteWatch

CLASS = Path("/sys/class/backlight")


def is_ours(name: str) -> bool:
    """Return whether the backlight device `name` was created by our module, wled-backlight."""
    return (CLASS / name).resolve().is_relative_to(backlight_module.SYSFS)


def foreign_devices() -> list[str]:
    """Return the names of the backlight devices that our kernel module did not create."""
    with suppress(OSError):
        return sorted(path.name for path in CLASS.iterdir() if not is_ours(path.name))
    return []


def read(name: str, file: str) -> int:
    """Return the number in one of a device's files. Raises OSError."""
    return int((CLASS / name / file).read_bytes())


def is_non_linear(name: str) -> bool:
    """Return whether the driver says that its brightness scale already suits human perception."""
    with suppress(OSError):  # Linux before 5.4 has no such file.
        return (CLASS / name / "scale").read_bytes().strip() == b"non-linear"
    return False


class BacklightDevice:
    """An open device in /sys/class/backlight.

    `read` and `write` raise OSError on failure, with ENODEV if the driver is gone. Only `write` and
    `wait_for_driver` can block. `read` has its own file descriptors, because sysfs keeps a
    descriptor locked for the whole of a write.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        with ExitStack() as closing:

            def opened(file: str, mode: int) -> int:
                fd = os.open(CLASS / name / file, mode)
                closing.callback(os.close, fd)
                return fd

            self._writing = {it: opened(it, os.O_WRONLY) for it in ("brightness", "bl_power")}
            self._brightness = opened("brightness", os.O_RDONLY)
            self._bl_power = opened("bl_power", os.O_RDONLY)
            # The kernel signals POLLPRI on `actual_brightness` after any write to `brightness`.
            # That includes failed writes and the daemon's own.
            self.brightness_fd = opened("actual_brightness", os.O_RDONLY)
            self._bl_power_watch = WriteWatch(CLASS / name / "bl_power")
            closing.callback(self._bl_power_watch.close)
            # `bl_power_fd` becomes readable after any write to `bl_power`, including the daemon's
            # own. The descriptor is -1 if inotify is not available.
            self.bl_power_fd = self._bl_power_watch.fd
            self._closing = closing.pop_all()

    def read(self) -> tuple[int, int]:
        """Return the values in the sysfs files `brightness` and `bl_power`.

        `brightness` holds the last value written, even if the driver failed to apply that value.
        """
        return int(os.pread(self._brightness, 32, 0)), int(os.pread(self._bl_power, 32, 0))

    def write(self, file: str, value: int) -> None:
        os.pwrite(self._writing[file], b"%d\n" % value, 0)

    def wait_for_driver(self) -> None:
        """Clear POLLPRI on `brightness_fd`, and wait until the driver finishes any write."""
        # The read can fail if the driver queries its hardware for the brightness.
        with suppress(OSError):
            os.pread(self.brightness_fd, 32, 0)

    def bl_power_written(self) -> bool:
        """Return whether `bl_power` has been written since the last call."""
        return self._bl_power_watch.written()

    def close(self) -> None:
        self._closing.close()
