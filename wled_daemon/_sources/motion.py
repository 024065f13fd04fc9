"""Tells a person's input from jitter. It keeps no key, only that one was pressed."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from wled_daemon._linux.inputs import EV_ABS, EV_KEY, EV_REL, PRESS, Abilities, has

REL_X, REL_Y = 0, 1
ABS_X, ABS_Y, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_TRACKING_ID = 0, 1, 0x35, 0x36, 0x39
# Pointers, sticks, triggers and hats. Pressures and sizes are left out: they never stand still.
POSITIONS = (*range(6), *range(0x10, 0x18), ABS_MT_POSITION_X, ABS_MT_POSITION_Y)

_INPUT_PROP_ACCELEROMETER = 6
_MOUSE_COUNTS, _MOUSE_MS = 5, 1000  # A mouse has moved if it gets so far in so long.
_SHARE_OF_AXIS = 1 / 16


class Event(Protocol):
    type: int
    code: int
    value: int

    def timestamp(self) -> float: ...


def is_used_by_people(device: Abilities) -> bool:
    """Switches have no keys and no axes, and older accelerometers have axes alone."""
    if has(device.properties, _INPUT_PROP_ACCELEROMETER):
        return False
    return bool(device.keys or device.relative or has(device.absolute, ABS_MT_POSITION_X))


class Motion:
    """`axes` has each absolute axis with its value and its range."""

    def __init__(self, axes: Mapping[int, tuple[int, int]]) -> None:
        self._axes = {code: axis for code, axis in axes.items() if code in POSITIONS}
        self._travel = [0, 0]
        self._travel_ms = 0.0

    def latest_ms(self, events: Iterable[Event]) -> float | None:
        """When the last of these events that shows a person was."""
        return max((1000 * it.timestamp() for it in events if self._counts(it)), default=None)

    def _counts(self, event: Event) -> bool:
        # Neither a release nor a repeat: the key that put the panel to sleep would wake it.
        if event.type == EV_KEY:
            return event.value == PRESS
        if event.type == EV_REL:
            return event.code not in (REL_X, REL_Y) or self._mouse_moved(event)
        if event.type == EV_ABS and event.code == ABS_MT_TRACKING_ID:
            return event.value >= 0
        return event.type == EV_ABS and event.code in self._axes and self._axis_moved(event)

    def _mouse_moved(self, event: Event) -> bool:
        if (at_ms := 1000 * event.timestamp()) > self._travel_ms + _MOUSE_MS:
            self._travel, self._travel_ms = [0, 0], at_ms
        self._travel[event.code] += event.value
        if moved := abs(self._travel[event.code]) >= _MOUSE_COUNTS:
            self._travel = [0, 0]
        return moved

    def _axis_moved(self, event: Event) -> bool:
        value, span = self._axes[event.code]
        if moved := abs(event.value - value) > span * _SHARE_OF_AXIS:
            self._axes[event.code] = event.value, span
        return moved
