"""Keeps the touch that wakes a dark panel from every other program, by grabbing the device."""

import fcntl
from array import array
from contextlib import suppress

from wled_daemon._linux.inputs import EV_ABS, EV_SYN, Abilities, Device, has
from wled_daemon._linux.loop import Loop, Timer
from wled_daemon._sources.motion import ABS_MT_POSITION_X, ABS_MT_TRACKING_ID, ABS_X

_BTN_LEFT, _BTN_TOOL_FINGER, _BTN_TOUCH = 0x110, 0x145, 0x14A
_INPUT_PROP_POINTER, _INPUT_PROP_DIRECT = 0, 1
_ABS_MT_SLOT = 0x2F
_EVIOCGMTSLOTS = 0x8000450A  # Without its size.
_FAR = 1 << 20  # From any value, further than the kernel's filter for noise reaches.
_STUCK_MS = 5_000  # A contact that lasts so long after a wake is not waited for.

_Values = list[tuple[int | None, int, int]]  # Each with its slot, if it has one, and its axis.


def is_touchscreen(device: Abilities) -> bool:
    if not has(device.absolute, ABS_X, ABS_MT_POSITION_X):
        return False
    if has(device.properties, _INPUT_PROP_DIRECT):
        return True
    is_pad = has(device.properties, _INPUT_PROP_POINTER) or has(device.keys, _BTN_TOOL_FINGER)
    return has(device.keys, _BTN_TOUCH) and not is_pad


class TouchGrab:
    """It grabs and lets go only while nothing touches, or a program would see half a touch.

    The kernel ends a grab when the device is closed, and so also after a crash.
    """

    def __init__(self, device: Device, axes: list[int], loop: Loop) -> None:
        self.wanted = False
        self._device = device
        self._axes = [code for code in axes if code not in (_ABS_MT_SLOT, ABS_MT_TRACKING_ID)]
        self._slots = device.absinfo(_ABS_MT_SLOT).max + 1 if _ABS_MT_SLOT in axes else 0
        self._seen_by_others: _Values | None = None  # While it is grabbed.
        self._stuck = Timer(loop, self.lower)

    @property
    def busy(self) -> bool:
        """Whether it needs each event as it comes."""
        return self.wanted or self._seen_by_others is not None

    def update(self) -> None:
        """After events, and after a change of `wanted`."""
        grabbed = self._seen_by_others is not None
        if self.wanted:
            self._stuck.stop()
        with suppress(OSError, SystemError):  # It is unplugged, or another program has grabbed it.
            if self.wanted and not grabbed and not self._is_touched():
                self._device.grab()
                self._seen_by_others = self._values()
                if self._is_touched():
                    self.lower()
            elif grabbed and not self.wanted:
                if not self._is_touched():
                    self.lower()
                elif not self._stuck.pending:
                    self._stuck.start(_STUCK_MS)

    def lower(self) -> None:
        self._stuck.stop()
        old, self._seen_by_others = self._seen_by_others, None
        if old is None:
            return
        with suppress(OSError, SystemError):
            try:
                if self._values() != old:
                    self._write(old)
            finally:
                self._device.ungrab()

    def _is_touched(self) -> bool:
        if self._slots and max(self._by_slot(ABS_MT_TRACKING_ID)) >= 0:
            return True
        return not {_BTN_TOUCH, _BTN_LEFT}.isdisjoint(self._device.active_keys())

    def _by_slot(self, code: int) -> list[int]:
        values = array("i", [code] + [0] * self._slots)
        fcntl.ioctl(self._device.fd, _EVIOCGMTSLOTS | len(values) * values.itemsize << 16, values)
        return values.tolist()[1:]

    def _values(self) -> _Values:
        """Those of the current slot come last."""
        device, axes = self._device, self._axes
        values: _Values = [(None, it, device.absinfo(it).value) for it in axes if it < _ABS_MT_SLOT]
        if self._slots:
            current = device.absinfo(_ABS_MT_SLOT).value
            for code in (it for it in axes if it > _ABS_MT_SLOT):
                values += ((slot, code, value) for slot, value in enumerate(self._by_slot(code)))
            values.sort(key=lambda it: it[0] == current)
        return values

    def _write(self, values: _Values) -> None:
        """The kernel leaves out a value that has not changed, and the others have missed changes.

        So it is told again what they saw last. Else their next touch could land on an old spot.
        """
        now = set(self._values())
        for entry in values:
            slot, code, value = entry
            if entry not in now or entry is values[-1]:
                if slot is not None:
                    self._device.write(EV_ABS, _ABS_MT_SLOT, slot)
                self._device.write(EV_ABS, code, value + _FAR)
                self._device.write(EV_ABS, code, value)
                self._device.write(EV_SYN, 0, 0)
