"""Lists input devices and their capabilities from sysfs, and opens them through evdev."""

import errno
import fcntl
import os
import struct
import sys
import time
from array import array
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Protocol

EV_SYN, EV_KEY, EV_REL, EV_ABS = range(4)
RELEASE, PRESS, REPEAT = range(3)
SYN_DROPPED = 3

_LONG_BITS = 8 * struct.calcsize("L")  # The input layer's bitmaps are arrays of longs.
_EVIOCSMASK = 0x40104593
_EVIOCSCLOCKID = 0x400445A0
_EVIOCGMTSLOTS = 0x8000450A  # The ioctl's number without its size field, which `by_slot` adds.
# `InputDevice.read` reads from the device at most this many times per call. Without a limit, a
# device that never stops sending events would block the main loop.
_READS = 256


class Capabilities(NamedTuple):
    """An input device's node and name, and bitmaps of the event codes that it can report."""

    node: Path
    name: str
    keys: int
    relative: int
    absolute: int
    properties: int
    bus: int = 0  # The kind of bus that the device is on, such as 3 for USB.


def has(bitmap: int, *codes: int) -> bool:
    """Return whether any of `codes` is set in `bitmap`."""
    return any(bitmap >> code & 1 for code in codes)


def input_devices() -> Iterator[Capabilities]:
    """Yield the capabilities of every input device, without opening any."""
    files = ("capabilities/key", "capabilities/rel", "capabilities/abs", "properties", "id/bustype")
    for entry in sorted(Path("/sys/class/input").glob("event*")):
        with suppress(OSError):  # Skip a device that has just been unplugged.
            name = (entry / "device/name").read_text(errors="replace").strip()
            bitmaps = [_bitmap(entry / "device" / file) for file in files]
            yield Capabilities(Path("/dev/input", entry.name), name, *bitmaps)


class InputEvent(Protocol):
    type: int
    code: int
    value: int

    def timestamp(self) -> float:
        """Return the event's time in seconds, on CLOCK_MONOTONIC."""


class InputDevice:
    """An open input device. Each instance has its own event queue. Methods fail with OSError."""

    def __init__(self, node: Path, wanted: Mapping[int, Iterable[int] | None]) -> None:
        """Open the device so that it delivers only the `wanted` events.

        `wanted` maps each event type to the wanted codes of that type. None means all codes.
        """
        # Block the import of evdev's asyncio support. python-evdev works without it, and asyncio
        # would use 5 MB of memory.
        sys.modules.setdefault("evdev.eventio_async", None)  # type: ignore[arg-type]
        import evdev

        self._node = node
        with self._as_os_error():
            self._device = evdev.InputDevice(str(node))
        self.fd: int = self._device.fd
        # In the kernel, the mask for EV_SYN selects which event types are delivered.
        for kind, codes in {EV_SYN: wanted, **wanted}.items():
            if codes is not None:
                self.deliver_only(kind, codes)
        # Use monotonic timestamps. Changing the clock also makes the kernel discard any unwanted
        # events that were queued before `deliver_only` took effect.
        fcntl.ioctl(self.fd, _EVIOCSCLOCKID, struct.pack("i", time.CLOCK_MONOTONIC))

    @property
    def writable(self) -> bool:
        return fcntl.fcntl(self.fd, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDWR

    def deliver_only(self, event_type: int, codes: Iterable[int]) -> None:
        """Have the kernel deliver only these codes of one event type."""
        bitmap = array("L", bytes(32))
        for code in codes:
            bitmap[code // _LONG_BITS] |= 1 << code % _LONG_BITS
        address, length = bitmap.buffer_info()
        mask = struct.pack("IIQ", event_type, length * bitmap.itemsize, address)
        fcntl.ioctl(self.fd, _EVIOCSMASK, mask)

    def read(self) -> list[InputEvent]:
        events: list[InputEvent] = []
        with suppress(BlockingIOError), self._as_os_error():
            for _ in range(_READS):
                events += self._device.read()
        return events

    def write(self, *events: tuple[int, int, int]) -> None:
        """Inject events as if the device had sent them together. Each is (type, code, value)."""
        with self._as_os_error():
            for event in (*events, (EV_SYN, 0, 0)):
                self._device.write(*event)

    def keys_down(self) -> set[int]:
        with self._as_os_error():
            return set(self._device.active_keys())

    def axis(self, code: int) -> tuple[int, int]:
        """Return an absolute axis's current value, and the length of its range."""
        with self._as_os_error():
            info = self._device.absinfo(code)
        return info.value, info.max - info.min

    def by_slot(self, code: int, slots: int) -> list[int]:
        """Return the value of the multi-touch axis `code` for each slot (one slot per finger)."""
        values = array("i", [code] + [0] * slots)
        fcntl.ioctl(self.fd, _EVIOCGMTSLOTS | len(values) * values.itemsize << 16, values)
        return values.tolist()[1:]

    def grab(self) -> bool:
        """Get exclusive access to the device's events, until `ungrab` or `close` is called.

        Return False if another reader already has exclusive access.
        """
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
        """Turn any exception into an OSError.

        python-evdev raises exceptions other than OSError for a failed ioctl, a garbled device name
        or a missing permission.
        """
        try:
            yield
        except OSError:
            raise
        except Exception as error:
            raise OSError(errno.EIO, str(error), str(self._node)) from None


def _bitmap(path: Path) -> int:
    """Read a bitmap from sysfs. The file holds hexadecimal longs, the most significant first."""
    words = reversed(path.read_text().split())
    return sum(int(word, 16) << n * _LONG_BITS for n, word in enumerate(words))
