"""Grabs all touchscreens, so that the touch that wakes a panel reaches no other program.

All grabs end at the same time, because some panels report each touch on two input devices.
"""

import math
from collections.abc import Collection
from contextlib import suppress

from wled_daemon._sources.touchscreen import Touchscreen

# The grab lasts this long after the last touch, so that a bouncing finger presses nothing.
_BOUNCE_MS = 300
# A finger or key that has been down this long is taken as stuck, and no longer delays a grab or its
# release.
_STUCK_MS = 5_000


class TouchGrab:
    """Grabs the touchscreens while `wanted` is true, and releases them when it is false.

    A grab or a release is delayed until no finger or key is down. Otherwise other programs would
    see only the start or only the end of a touch.
    """

    def __init__(self) -> None:
        self.wanted = False
        self._touched_ms = -math.inf  # The time of the last press or release during a grab.

    def touched(self, screen: Touchscreen, at_ms: float) -> None:
        """Record that a finger or key has come down on `screen`, or has lifted."""
        if screen.grabbed:
            self._touched_ms = max(at_ms, self._touched_ms)

    def update(self, screens: Collection[Touchscreen], now_ms: float) -> float | None:
        """Grab or release each screen that is ready. Return the time to retry the rest, or None."""
        ready_ms = {it: max(it.down.values(), default=-math.inf) + _STUCK_MS for it in screens}
        if not self.wanted:
            last_ms = [ms for it, ms in ready_ms.items() if it.grabbed]
            ready_ms = dict.fromkeys(screens, max([self._touched_ms + _BOUNCE_MS, *last_ms]))

        due_ms = []
        for screen in screens:
            if screen.grabbed == self.wanted and not screen.owes_a_release:
                continue
            if self.wanted and screen.pressed_since_ms is not None:
                # Never grab a single-touch panel while it is pressed. If the press is stuck, no new
                # press can come, so only a movement can wake the light. The daemon reads movements
                # from a second descriptor, which would get no events during the grab.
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
