"""Reads one input device, and distinguishes a person's input from jitter.

The daemon never records which key was pressed.

The device is opened twice: once for presses and once for movements. Each descriptor has its own
event queue in the kernel, so movements cannot cause the loss of a press. With a single queue they
could: jitter can fill a queue in less than a second, and the kernel empties a queue that overflows.
A grab hides the device from the second descriptor, so during a grab the first one gets both kinds.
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
    ABS_MT_SLOT,
    ABS_MT_TRACKING_ID,
    BTN_LEFT,
    BTN_TOUCH,
    REL_X,
    REL_Y,
    is_touchscreen,
)

# The absolute axes that count as movement: pointer positions, and a gamepad's sticks, triggers and
# D-pads. Touch pressure and contact size are left out, because those values fluctuate all the time.
_POSITIONS = (*range(6), *range(0x10, 0x18), ABS_MT_POSITION_X, ABS_MT_POSITION_Y)
_WHEELS = range(2, 16)  # The relative axes other than X and Y.
# A mouse has moved if it reports _MOUSE_COUNTS units of travel on one axis within _MOUSE_MS.
_MOUSE_COUNTS, _MOUSE_MS = 5, 1000
# An absolute axis has moved if its value changes by more than this fraction of its range.
SHARE_OF_AXIS = 1 / 16


class InputReader:
    """Opens a device for presses and for movements, and finds the activity in their events.

    Opening and reading raise OSError if the device has been unplugged.
    """

    def __init__(self, capabilities: Capabilities) -> None:
        node, codes = capabilities.node, [it for it in _POSITIONS if has(capabilities.absolute, it)]
        self.movements = InputDevice(node, {EV_REL: (REL_X, REL_Y), EV_ABS: codes})
        self._axes = {code: self.movements.axis(code) for code in codes}
        # Treat axes with at most three values as buttons: a gamepad's D-pad is two such axes.
        self._buttons = [code for code, (_, span) in self._axes.items() if 0 < span <= 2]
        # Some touchscreens report neither a touch button nor tracking IDs (one ID per finger). Such
        # a screen sends positions only while it is touched, so count its positions as presses.
        tells_of_touch = has(capabilities.keys, BTN_TOUCH, BTN_LEFT) or has(
            capabilities.absolute, ABS_MT_TRACKING_ID
        )
        if is_touchscreen(capabilities) and not tells_of_touch:
            self._buttons = codes
        self._press_axes = (ABS_MT_TRACKING_ID, *self._buttons)
        self.presses = InputDevice(node, {EV_KEY: None, EV_REL: _WHEELS, EV_ABS: self._press_axes})
        # The events of several fingers share the multi-touch axes, so two fingers at rest would
        # look like one that moves. contacts.py follows each finger instead.
        self._slotted = has(capabilities.absolute, ABS_MT_SLOT)
        # Opening the device sets the clock for its timestamps, which can queue a SYN_DROPPED event.
        # Discard that event, or it would look like a queue overflow, which counts as a press.
        self.presses.read()
        self._pressed_ms = -math.inf
        self._travel = [0, 0]
        self._travel_ms = 0.0

    def close(self) -> None:
        self.presses.close()
        self.movements.close()

    def share_queue(self, shared: bool) -> None:
        """Have the descriptor for presses receive positions too, or stop that."""
        self.presses.deliver_only(EV_ABS, (*self._press_axes, *(self._axes if shared else ())))

    def read(self) -> tuple[list[InputEvent], list[InputEvent]]:
        """Return the new events: those of keys and touches, and those of movements."""
        presses, movements = [], self.movements.read()
        for event in self.presses.read():
            is_position = event.type == EV_ABS and event.code not in self._press_axes
            if is_position:
                movements.append(event)
            elif event.type != EV_SYN or event.code == SYN_DROPPED:
                presses.append(event)
        return presses, movements

    def activity_in(self, presses: list[InputEvent], movements: list[InputEvent]) -> list[Activity]:
        """Return up to two Activity events: the last press or movement, and the last key repeat."""
        pressed_ms = [1000 * it.timestamp() for it in presses if self._is_press(it)]
        moved_ms = [1000 * it.timestamp() for it in movements if self._has_moved(it)]
        found = [Activity(max(pressed_ms + moved_ms))] if pressed_ms or moved_ms else []
        self._pressed_ms = max([self._pressed_ms, *pressed_ms])
        repeats = [it for it in presses if it.type == EV_KEY and it.value == REPEAT]
        if repeats:  # The kernel repeats the key that was pressed last.
            found.append(Activity(1000 * repeats[-1].timestamp(), self._pressed_ms))
        return found

    def _is_press(self, event: InputEvent) -> bool:
        """Return whether an event counts as a press.

        A queue overflow (SYN_DROPPED) counts, because presses were probably lost in it. A key
        release does not count: otherwise, releasing the key that put the panel to sleep would wake
        the panel again.
        """
        if event.type == EV_KEY:
            return event.value == PRESS
        if event.type == EV_ABS:
            return event.value >= 0 if event.code == ABS_MT_TRACKING_ID else event.value != 0
        return True

    def _has_moved(self, event: InputEvent) -> bool:
        if event.type == EV_REL:
            return self._mouse_moved(event)
        if event.type != EV_ABS or event.code in self._buttons:
            return False
        return not (self._slotted and event.code > ABS_MT_SLOT) and self._axis_moved(event)

    def _mouse_moved(self, event: InputEvent) -> bool:
        if (at_ms := 1000 * event.timestamp()) > self._travel_ms + _MOUSE_MS:
            self._travel, self._travel_ms = [0, 0], at_ms
        self._travel[event.code] += event.value
        if moved := abs(self._travel[event.code]) >= _MOUSE_COUNTS:
            self._travel = [0, 0]
        return moved

    def _axis_moved(self, event: InputEvent) -> bool:
        value, span = self._axes[event.code]
        if moved := abs(event.value - value) > span * SHARE_OF_AXIS:
            self._axes[event.code] = event.value, span
        return moved
