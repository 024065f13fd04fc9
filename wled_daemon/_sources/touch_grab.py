"""Keeps the touch that wakes a panel from every other program, by grabbing all touchscreens.

The touchscreens are released together, because some panels report each touch on two devices.
"""

import math
from collections.abc import Collection
from contextlib import suppress

from wled_daemon._sources.touchscreen import Touchscreen

_BOUNCE_MS = 300  # How long the grab outlasts the last touch, so that a bounce presses nothing.
_STUCK_MS = 5_000  # A contact that has been down this long is stuck, and is not waited for.


class TouchGrab:
    """Grabs and releases the touchscreens, as `wanted` says.

    Both wait until no finger or key is down, or other programs would see half a touch.
    """

    def __init__(self) -> None:
        self.wanted = False
        self._touched_ms = -math.inf  # The time of the last press or release during a grab.

    def touched(self, screen: Touchscreen, at_ms: float) -> None:
        """Record that a finger or key has come down on `screen`, or has lifted."""
        if screen.grabbed:
            self._touched_ms = max(at_ms, self._touched_ms)

    def update(self, screens: Collection[Touchscreen], now_ms: float) -> float | None:
        """Grab or release the screens that are ready for it. Return when to try the others."""
        ready_ms = {it: max(it.down.values(), default=-math.inf) + _STUCK_MS for it in screens}
        if not self.wanted:
            last_ms = [ms for it, ms in ready_ms.items() if it.grabbed]
            ready_ms = dict.fromkeys(screens, max([self._touched_ms + _BOUNCE_MS, *last_ms]))

        due_ms = []
        for screen in screens:
            if screen.grabbed == self.wanted and not screen.owes_a_release:
                continue
            if self.wanted and screen.pressed_since_ms is not None:
                # Never grab a single-touch panel that is pressed. If it is stuck, only a movement
                # can wake the light, and a grab would hide movements from our other descriptor.
                continue
            if now_ms < ready_ms[screen]:
                due_ms.append(ready_ms[screen])
                continue
            # An error means that the screen was unplugged, which the next read handles.
            with suppress(OSError):
                screen.ungrab()
                if self.wanted:
                    screen.grab()
        return min(due_ms, default=None)
