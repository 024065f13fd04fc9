"""Talks to our kernel module. kernel/wled-backlight.c describes the interface."""

import os
import struct
from enum import IntFlag
from pathlib import Path
from typing import NamedTuple

from wled_daemon import _limits

NODE = Path("/dev/wled-backlight")
SYSFS = Path("/sys/devices/platform/wled-backlight")

RAW, PLATFORM = 1, 2  # Values of the kernel's enum backlight_type.

_LAYOUT = struct.Struct("=32s6I")  # The binary layout of a `Record` for the kernel module.


class Written(IntFlag):
    """Flags that say which sysfs files of a backlight device have been written."""

    # `brightness` or `bl_power` was written, but the kernel module does not say which. Only the
    # module of release 0.2.0 reports this flag. That old module may stay loaded after an upgrade.
    EITHER = 1
    BRIGHTNESS = 2
    BL_POWER = 4


class Record(NamedTuple):
    """One device in /sys/class/backlight. The fields are named after its files."""

    name: str
    type: int = RAW
    max_brightness: int = 0  # Sending a record with 0 here removes the device.
    brightness: int = 0
    actual_brightness: int = 0
    bl_power: int = 0  # 0 means that the backlight is on.
    written: int = 0  # The `Written` flags of the files written since the last `fetch`.


def send(record: Record) -> None:
    """Create, update or remove a device. Raises OSError."""
    fd = os.open(NODE, os.O_WRONLY)
    try:
        os.write(fd, _LAYOUT.pack(record.name.encode(), *record[1:]))
    finally:
        os.close(fd)


def fetch() -> list[Record]:
    """Return the record of each of the module's devices. Raises OSError."""
    with NODE.open("rb", buffering=0) as node:
        data = node.read(_limits.LIGHTS * _LAYOUT.size)
    rows = _LAYOUT.iter_unpack(data)
    return [Record(name.rstrip(b"\0").decode(), *numbers) for name, *numbers in rows]


class WriteNotifier:
    """Reports writes to the sysfs files of our kernel module's backlight devices.

    `fd` signals POLLPRI after such a write, and also when the module is unloaded.
    """

    def __init__(self) -> None:
        self.fd = os.open(SYSFS / "writes", os.O_RDONLY)

    def rearm(self) -> None:
        """Clear the notification on `fd`. Raises OSError if the module is gone."""
        os.pread(self.fd, 32, 0)

    def close(self) -> None:
        os.close(self.fd)
