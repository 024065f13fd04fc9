"""One input device with brightness keys: its presses, and the repeats of a held key."""

import errno
import fcntl
import struct
import sys
import time
from array import array
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from wled_daemon._desktop.key_devices import DIRECTIONS, LONG_BITS
from wled_daemon._desktop.loop import WatchingLoop
from wled_daemon._lights.loop import Timer

_FIRST_REPEAT_MS = 400
_REPEAT_MS = 100

_EVIOCSMASK = 0x40104593
_EVIOCSCLOCKID = 0x400445A0
_EV_KEY = 1
_RELEASE, _PRESS = 0, 1


class Keyboard:
    """The device's own repeats are ignored: buttons send none, and keyboards far too many."""

    def __init__(
        self, node: Path, loop: WatchingLoop, step: Callable[[int], bool], gone: Callable[[], None]
    ) -> None:
        """`step` takes a direction and says whether the light moved. Raises OSError."""
        self._device = _open(node)
        self.name: str = self._device.name
        _deliver_only(self._device.fd, 0, [_EV_KEY])  # The mask of type 0 selects the types.
        _deliver_only(self._device.fd, _EV_KEY, DIRECTIONS)
        # A change of clock makes the kernel discard what it queued before it had the masks.
        fcntl.ioctl(self._device.fd, _EVIOCSCLOCKID, struct.pack("i", time.CLOCK_MONOTONIC))
        self._step = step
        self._gone = gone
        self._held = 0
        self._timer = Timer(loop, self._repeat)
        self._end_watch = loop.on_readable(self._device.fd, self._read)

    def close(self) -> None:
        self._timer.stop()
        self._end_watch()
        self._device.close()

    def _read(self) -> None:
        try:
            events = list(self._device.read())
        except BlockingIOError:
            return
        except OSError:
            self._gone()
            return
        for event in events:
            if event.type != _EV_KEY:
                continue
            if event.value == _PRESS:
                self._held = event.code
                self._step_and_wait(_FIRST_REPEAT_MS)
            elif event.value == _RELEASE and event.code == self._held:
                self._timer.stop()

    def _repeat(self) -> None:
        # A release can be lost: in an overflow (SYN_DROPPED), or to a program that grabs the
        # device. So only the kernel's own record of the key keeps the repeats going.
        try:
            down = self._held in self._device.active_keys()
        except (OSError, SystemError):  # Unplugged.
            return
        if down:
            self._step_and_wait(_REPEAT_MS)

    def _step_and_wait(self, delay_ms: int) -> None:
        # The repeats end with the ladder, so a jammed button does not keep the daemon awake.
        if self._step(DIRECTIONS[self._held]):
            self._timer.start(delay_ms)
        else:
            self._timer.stop()


def _open(node: Path) -> Any:
    # python-evdev does without asyncio, and its 5 MB, if this part of it cannot be imported.
    sys.modules.setdefault("evdev.eventio_async", None)  # type: ignore[arg-type]
    import evdev

    try:
        return evdev.InputDevice(str(node))
    except (SystemError, UnicodeError) as error:  # From a failed ioctl, and from a garbled name.
        raise OSError(errno.EIO, str(error), str(node)) from None


def _deliver_only(fd: int, event_type: int, codes: Iterable[int]) -> None:
    bitmap = array("L", bytes(32))
    for code in codes:
        bitmap[code // LONG_BITS] |= 1 << code % LONG_BITS
    address, length = bitmap.buffer_info()
    fcntl.ioctl(fd, _EVIOCSMASK, struct.pack("IIQ", event_type, length * bitmap.itemsize, address))
