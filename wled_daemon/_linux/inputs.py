"""Input devices: what they can report, which sysfs tells without opening any, and how to open."""

import errno
import fcntl
import logging
import os
import struct
import sys
import time
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Protocol

_log = logging.getLogger(__name__)

EV_SYN, EV_KEY, EV_REL, EV_ABS = range(4)
RELEASE, PRESS, REPEAT = range(3)
SYN_DROPPED = 3

_LONG_BITS = 8 * struct.calcsize("L")  # The input layer's bitmaps are arrays of longs.
_EVIOCSMASK = 0x40104593
_EVIOCSCLOCKID = 0x400445A0
_EVIOCGMTSLOTS = 0x8000450A  # Without its size.
_READS = 256  # At one go. A device that never stops must not keep the main loop for itself.
_COMING_OR_GOING = (errno.ENOENT, errno.ENODEV, errno.ENXIO)


class Capabilities(NamedTuple):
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


def input_devices() -> Iterator[Capabilities]:
    files = ("capabilities/key", "capabilities/rel", "capabilities/abs", "properties")
    for entry in sorted(Path("/sys/class/input").glob("event*")):
        with suppress(OSError):  # It has just been unplugged.
            name = (entry / "device/name").read_text(errors="replace").strip()
            bitmaps = [_bitmap(entry / "device" / file) for file in files]
            yield Capabilities(Path("/dev/input", entry.name), name, *bitmaps)


def open_each(
    devices: Iterable[Capabilities], open_one: Callable[[Capabilities], None]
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


class InputEvent(Protocol):
    type: int
    code: int
    value: int

    def timestamp(self) -> float:
        """In seconds, on CLOCK_MONOTONIC."""


class InputDevice:
    """One descriptor of an input device, with a queue of its own. Every failure is an OSError."""

    def __init__(self, node: Path, wanted: Mapping[int, Iterable[int] | None]) -> None:
        """The kernel delivers only these types, and of each only these codes."""
        # python-evdev does without asyncio, and its 5 MB, if this part of it cannot be imported.
        sys.modules.setdefault("evdev.eventio_async", None)  # type: ignore[arg-type]
        import evdev

        self._node = node
        with self._as_os_error():
            self._device = evdev.InputDevice(str(node))
        self.fd: int = self._device.fd
        for kind, codes in {EV_SYN: wanted, **wanted}.items():  # Type 0's mask selects the types.
            if codes is not None:
                _deliver_only(self.fd, kind, codes)
        # A change of clock makes the kernel discard what it queued before it had the masks.
        fcntl.ioctl(self.fd, _EVIOCSCLOCKID, struct.pack("i", time.CLOCK_MONOTONIC))

    @property
    def writable(self) -> bool:
        return fcntl.fcntl(self.fd, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDWR

    def read(self) -> list[InputEvent]:
        events: list[InputEvent] = []
        with suppress(BlockingIOError), self._as_os_error():
            for _ in range(_READS):
                events += self._device.read()
        return events

    def write(self, *events: tuple[int, int, int]) -> None:
        """As one report from the device. Each is a type, a code and a value."""
        with self._as_os_error():
            for event in (*events, (EV_SYN, 0, 0)):
                self._device.write(*event)

    def keys_down(self) -> set[int]:
        with self._as_os_error():
            return set(self._device.active_keys())

    def axis(self, code: int) -> tuple[int, int]:
        """Its value, and the length of its range."""
        with self._as_os_error():
            info = self._device.absinfo(code)
        return info.value, info.max - info.min

    def by_slot(self, code: int, slots: int) -> list[int]:
        values = array("i", [code] + [0] * slots)
        fcntl.ioctl(self.fd, _EVIOCGMTSLOTS | len(values) * values.itemsize << 16, values)
        return values.tolist()[1:]

    def grab(self) -> bool:
        """Returns False if another descriptor has the grab. Closing this one ends it."""
        try:
            with self._as_os_error():
                self._device.grab()
        except OSError as error:
            if error.errno != errno.EBUSY:
                raise
            return False
        return True

    def ungrab(self) -> None:
        with self._as_os_error():
            self._device.ungrab()

    def close(self) -> None:
        with suppress(OSError), self._as_os_error():
            self._device.close()

    @contextmanager
    def _as_os_error(self) -> Iterator[None]:
        """python-evdev raises others too: for a failed ioctl, a garbled name, a missing right."""
        try:
            yield
        except OSError:
            raise
        except Exception as error:
            raise OSError(errno.EIO, str(error), str(self._node)) from None


def _bitmap(path: Path) -> int:
    words = reversed(path.read_text().split())
    return sum(int(word, 16) << n * _LONG_BITS for n, word in enumerate(words))


def _deliver_only(fd: int, event_type: int, codes: Iterable[int]) -> None:
    bitmap = array("L", bytes(32))
    for code in codes:
        bitmap[code // _LONG_BITS] |= 1 << code % _LONG_BITS
    address, length = bitmap.buffer_info()
    fcntl.ioctl(fd, _EVIOCSMASK, struct.pack("IIQ", event_type, length * bitmap.itemsize, address))
