"""The devices in /sys/class/backlight."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path

from wled_daemon._linux import backlight_module

CLASS = Path("/sys/class/backlight")


def is_ours(name: str) -> bool:
    """Whether our own module has made it, for a chip's light."""
    return (CLASS / name).resolve().is_relative_to(backlight_module.SYSFS)


def foreign_devices() -> list[str]:
    """Those of other drivers."""
    with suppress(OSError):
        return sorted(path.name for path in CLASS.iterdir() if not is_ours(path.name))
    return []


def read(name: str, file: str) -> int:
    """Raises OSError."""
    return int((CLASS / name / file).read_bytes())


class Device:
    """Every method raises OSError, with ENODEV once the driver has let go of the device."""

    def __init__(self, name: str) -> None:
        self.name = name
        with ExitStack() as files:

            def opened(file: str, mode: int) -> int:
                fd = os.open(CLASS / name / file, mode)
                files.callback(os.close, fd)
                return fd

            self._brightness = opened("brightness", os.O_RDWR)
            self._bl_power = opened("bl_power", os.O_RDWR)
            # It has POLLPRI from any write to `brightness`, ours too, until `rearm`.
            self.doorbell = opened("actual_brightness", os.O_RDONLY)
            self._files = files.pop_all()

    def brightness(self) -> int:
        """What was last written, whether or not the driver could carry that out."""
        return int(os.pread(self._brightness, 32, 0))

    def set_brightness(self, value: int) -> None:
        os.pwrite(self._brightness, b"%d\n" % value, 0)

    def power_on(self) -> None:
        """While `bl_power` is not 0, a level is accepted and the panel stays dark."""
        if int(os.pread(self._bl_power, 32, 0)):
            os.pwrite(self._bl_power, b"0\n", 0)

    def rearm(self) -> None:
        """It waits for a write that is under way."""
        with suppress(OSError):  # A driver that asks its hardware for the level can fail.
            os.pread(self.doorbell, 32, 0)

    def close(self) -> None:
        self._files.close()
