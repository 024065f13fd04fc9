"""Keeps the touch that wakes a panel from every other program, by grabbing all touchscreens.

They are let go together, because some panels report each touch on two devices.
"""

import math
from collections.abc import Collection
from contextlib import suppress

from wled_daemon._sources.touchscreen import Touchscreen

_BOUNCE_MS = 300  # After the last lift.
_STUCK_MS = 5_000  # What has been down for so long is no longer waited for.


class TouchGrab:
    """It grabs and lets go only while nothing is down, or a program would see half a touch."""

    def __init__(self) -> None:
        self.wanted = False
        self._touched_ms = -math.inf  # During the grab.

    def touched(self, screen: Touchscreen, at_ms: float) -> None:
        """Something has come down on it, or lifted."""
        if screen.grabbed:
            self._touched_ms = max(at_ms, self._touched_ms)

    def update(self, screens: Collection[Touchscreen], now_ms: float) -> float | None:
        """Returns when to call again, if no event comes before."""
        calm_ms = {it: max(it.down.values(), default=-math.inf) + _STUCK_MS for it in screens}
        if not self.wanted:
            last_ms = [ms for it, ms in calm_ms.items() if it.grabbed]
            calm_ms = dict.fromkeys(screens, max([self._touched_ms + _BOUNCE_MS, *last_ms]))

        due_ms = []
        for screen in screens:
            if screen.grabbed == self.wanted and not screen.owes_a_release:
                continue
            if self.wanted and screen.pressed_since_ms is not None:
                continue  # If it is stuck, only a movement can wake it, and a grab hides those.
            if now_ms < calm_ms[screen]:
                due_ms.append(calm_ms[screen])
                continue
            with suppress(OSError):  # It has been unplugged, which the next read will tell.
                screen.ungrab()
                if self.wanted:
                    screen.grab()
        return min(due_ms, default=None)
