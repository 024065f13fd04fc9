"""Tells a person's input on one device from its jitter. It keeps no key, only that there was one.

The kernel throws a full queue away whole, and jitter fills one in less than a second. So presses
have a descriptor of their own, with a queue that nothing else can fill.
"""

import math

from wled_daemon._linux.inputs import (
    EV_ABS,
    EV_KEY,
    EV_REL,
    EV_SYN,
    PRESS,
    REPEAT,
    SYN_DROPPED,
    Capabilities,
    InputDevice,
    InputEvent,
    has,
)
from wled_daemon._rules.events import Activity
from wled_daemon._sources.input_kinds import (
    ABS_MT_POSITION_X,
    ABS_MT_POSITION_Y,
    ABS_MT_TRACKING_ID,
    BTN_LEFT,
    BTN_TOUCH,
    REL_X,
    REL_Y,
    is_touchscreen,
)

# Pointers, sticks, triggers and hats. Pressures and sizes are left out: they never stand still.
_POSITIONS = (*range(6), *range(0x10, 0x18), ABS_MT_POSITION_X, ABS_MT_POSITION_Y)
_WHEELS = range(2, 16)
_MOUSE_COUNTS, _MOUSE_MS = 5, 1000  # A mouse has moved if it gets so far in so long.
_SHARE_OF_AXIS = 1 / 16


class InputReader:
    """Every method raises OSError if the device has been unplugged."""

    def __init__(self, capabilities: Capabilities) -> None:
        node, codes = capabilities.node, [it for it in _POSITIONS if has(capabilities.absolute, it)]
        self.movements = InputDevice(node, {EV_REL: (REL_X, REL_Y), EV_ABS: codes})
        self._axes = {code: self.movements.axis(code) for code in codes}
        # A gamepad's cross of buttons is two axes with three values each.
        self._buttons = [code for code, (_, span) in self._axes.items() if 0 < span <= 2]
        # A panel with no other sign of a touch gives positions only while it is touched.
        tells_of_touch = has(capabilities.keys, BTN_TOUCH, BTN_LEFT) or has(
            capabilities.absolute, ABS_MT_TRACKING_ID
        )
        if is_touchscreen(capabilities) and not tells_of_touch:
            self._buttons = codes
        self.presses = InputDevice(
            node, {EV_KEY: None, EV_REL: _WHEELS, EV_ABS: (ABS_MT_TRACKING_ID, *self._buttons)}
        )
        self.presses.read()  # What a change of clock has left is not an overflow.
        self._pressed_ms = -math.inf
        self._travel = [0, 0]
        self._travel_ms = 0.0

    def close(self) -> None:
        self.presses.close()
        self.movements.close()

    def activity_in(self, presses: list[InputEvent], movements: list[InputEvent]) -> list[Activity]:
        """The last press or movement among them, and the last repeat of a held key."""
        pressed_ms = [1000 * it.timestamp() for it in presses if self._is_press(it)]
        moved_ms = [1000 * it.timestamp() for it in movements if self._has_moved(it)]
        found = [Activity(max(pressed_ms + moved_ms))] if pressed_ms or moved_ms else []
        self._pressed_ms = max([self._pressed_ms, *pressed_ms])
        repeats = [it for it in presses if it.type == EV_KEY and it.value == REPEAT]
        if repeats:  # The kernel repeats the key that was pressed last.
            found.append(Activity(1000 * repeats[-1].timestamp(), self._pressed_ms))
        return found

    def _is_press(self, event: InputEvent) -> bool:
        """Not a release: the key that has put the panel to sleep would wake it."""
        if event.type == EV_SYN:
            return event.code == SYN_DROPPED
        if event.type == EV_KEY:
            return event.value == PRESS
        if event.type == EV_ABS:
            return event.value >= 0 if event.code == ABS_MT_TRACKING_ID else event.value != 0
        return True

    def _has_moved(self, event: InputEvent) -> bool:
        if event.type == EV_REL:
            return self._mouse_moved(event)
        is_position = event.type == EV_ABS and event.code not in self._buttons
        return is_position and self._axis_moved(event)

    def _mouse_moved(self, event: InputEvent) -> bool:
        if (at_ms := 1000 * event.timestamp()) > self._travel_ms + _MOUSE_MS:
            self._travel, self._travel_ms = [0, 0], at_ms
        self._travel[event.code] += event.value
        if moved := abs(self._travel[event.code]) >= _MOUSE_COUNTS:
            self._travel = [0, 0]
        return moved

    def _axis_moved(self, event: InputEvent) -> bool:
        value, span = self._axes[event.code]
        if moved := abs(event.value - value) > span * _SHARE_OF_AXIS:
            self._axes[event.code] = event.value, span
        return moved
