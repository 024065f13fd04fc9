"""Input devices: what they can report, which sysfs tells without opening any, and how to open."""

import errno
import fcntl
import logging
import struct
import sys
import time
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

_log = logging.getLogger(__name__)

EV_SYN, EV_KEY, EV_REL, EV_ABS = range(4)
RELEASE, PRESS = 0, 1

Device = Any  # An evdev.InputDevice; evdev has no type annotations.

_LONG_BITS = 8 * struct.calcsize("L")  # The input layer's bitmaps are arrays of longs.
_EVIOCSMASK = 0x40104593
_EVIOCSCLOCKID = 0x400445A0
_COMING_OR_GOING = (errno.ENOENT, errno.ENODEV, errno.ENXIO)


class Abilities(NamedTuple):
    """Each set of codes is a bitmap."""

    node: Path
    name: str
    keys: int
    relative: int
    absolute: int
    properties: int


def has(bitmap: int, *codes: int) -> bool:
    """Whether any of them is set."""
    return any(bitmap >> code & 1 for code in codes)


def input_devices() -> Iterator[Abilities]:
    files = ("capabilities/key", "capabilities/rel", "capabilities/abs", "properties")
    for entry in sorted(Path("/sys/class/input").glob("event*")):
        with suppress(OSError):  # It has just been unplugged.
            name = (entry / "device/name").read_text(errors="replace").strip()
            bitmaps = [_bitmap(entry / "device" / file) for file in files]
            yield Abilities(Path("/dev/input", entry.name), name, *bitmaps)


def open_each(
    devices: Iterable[Abilities], open_one: Callable[[Abilities], None]
) -> PermissionError | None:
    """Returns the error if one was denied, which udev may yet put right."""
    denied = None
    for device in devices:
        try:
            open_one(device)
        except PermissionError as error:
            denied = error
        except OSError as error:
            if error.errno not in _COMING_OR_GOING:
                _log.warning("%s cannot be read: %s", device.node, error.strerror)
    return denied


def open_device(node: Path, wanted: Mapping[int, Iterable[int] | None]) -> Device:
    """The kernel delivers only these types, and of each only these codes. Raises OSError.

    The events' times are CLOCK_MONOTONIC.
    """
    # python-evdev does without asyncio, and its 5 MB, if this part of it cannot be imported.
    sys.modules.setdefault("evdev.eventio_async", None)  # type: ignore[arg-type]
    import evdev

    try:
        device = evdev.InputDevice(str(node))
    except (SystemError, UnicodeError) as error:  # From a failed ioctl, and from a garbled name.
        raise OSError(errno.EIO, str(error), str(node)) from None
    for event_type, codes in {EV_SYN: wanted, **wanted}.items():  # Type 0's mask selects the types.
        if codes is not None:
            _deliver_only(device.fd, event_type, codes)
    # A change of clock makes the kernel discard what it queued before it had the masks.
    fcntl.ioctl(device.fd, _EVIOCSCLOCKID, struct.pack("i", time.CLOCK_MONOTONIC))
    return device


def _bitmap(path: Path) -> int:
    words = reversed(path.read_text().split())
    return sum(int(word, 16) << n * _LONG_BITS for n, word in enumerate(words))


def _deliver_only(fd: int, event_type: int, codes: Iterable[int]) -> None:
    bitmap = array("L", bytes(32))
    for code in codes:
        bitmap[code // _LONG_BITS] |= 1 << code % _LONG_BITS
    address, length = bitmap.buffer_info()
    fcntl.ioctl(fd, _EVIOCSMASK, struct.pack("IIQ", event_type, length * bitmap.itemsize, address))
