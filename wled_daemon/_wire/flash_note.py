"""Maintains a file that lists the GPIO lines of the flash LEDs.

If the daemon crashes during a flash, a cleanup process reads the file and drives those lines low.
The LED stays on until then, so the cleanup process must start quickly. This module therefore has
few imports. It calls the GPIO ioctl directly, because the gpiod library is slow to import.
"""

import fcntl
import os
import struct
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from wled_daemon._errors import HardwareError
from wled_daemon._files import write_whole

LineAddress = tuple[str, int]  # A GPIO chip's device path, and a line's offset on that chip.

_NAME = "flash-lines"
# The layout of struct gpio_v2_line_request: offsets, consumer, flags, attributes (left empty),
# number of lines, and the returned descriptor.
_REQUEST = struct.Struct("=I252x32sQ264xI24xi")
_GPIO_V2_GET_LINE_IOCTL = 0xC250B407
# GPIO_V2_LINE_FLAG_OUTPUT. An output starts low unless an attribute sets its value.
_OUTPUT = 1 << 3


def write(folder: Path, places: Iterable[LineAddress]) -> None:
    """Save the list of the flash LEDs' GPIO lines in `folder`. Raises HardwareError on failure."""
    text = "".join(f"{offset} {device}\n" for device, offset in places)
    try:
        write_whole(folder / _NAME, text.encode())
    except OSError as error:
        raise HardwareError(
            f"the flash lines cannot be noted in {folder}: {error.strerror}; make room there"
        ) from None


def lower_all(folder: Path) -> None:
    """Turn the flash LEDs off: drive low every GPIO line in the list saved in `folder`.

    The list is then deleted. Raises HardwareError if a line cannot be driven low.
    """
    lines = []
    with suppress(FileNotFoundError):
        lines = [line.split(" ", 1) for line in (folder / _NAME).read_text().splitlines()]
    failures = [why for offset, device in lines if (why := _lower(device, int(offset)))]
    if failures:
        raise HardwareError(f"{', '.join(failures)}; check that the flash is off")
    remove(folder)


def remove(folder: Path) -> None:
    """Delete the saved list of the flash LEDs' GPIO lines. Call this once those lines are low.

    A stale list would do harm, because a later cleanup would drive the listed lines low even if
    a new config uses them for something else.
    """
    with suppress(OSError):
        (folder / _NAME).unlink()


def _lower(device: str, offset: int) -> str | None:
    """Drive one line low. Return an error message if that fails."""
    request = bytearray(_REQUEST.pack(offset, b"wled-daemon", _OUTPUT, 1, 0))
    try:
        with Path(device).open("r+b", buffering=0) as chip:
            fcntl.ioctl(chip, _GPIO_V2_GET_LINE_IOCTL, request)
    except OSError as error:
        return f"line {device}:{offset} cannot be driven low: {error.strerror}"
    os.close(_REQUEST.unpack(request)[-1])
    return None
