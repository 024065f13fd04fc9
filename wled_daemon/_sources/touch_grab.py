"""Grabs all touchscreens, so that the touch that wakes a panel reaches no other program.

All grabs end at the same time, because some panels report each touch on two input devices.
"""

import math
from collections.abc import Collection
from contextlib import suppress

from wled_daemon._sources.touchscreen import Touchscreen

# The grab lasts this long after the last touch. If the finger bounces and touches the screen again,
# applications do not see that second touch.
_BOUNCE_MS = 300
# A finger or key that has been down this long counts as stuck. The start or end of a grab waits for
# fingers and keys to be released, but not for stuck ones.
_STUCK_MS = 5_000


class TouchGrab:
    """Grabs the touchscreens while `wanted` is true, and releases them when it is false.

    A grab starts or ends only when no finger or key is down. Otherwise other programs would see
    just half of a touch.
    """

    def __init__(self) -> None:
        self.wanted = False
        self._touched_ms = -math.inf  # The time of the last press or release during a grab.

    def touched(self, screen: Touchscreen, at_ms: float) -> None:
        """Record that a finger or key has come down on `screen`, or has lifted."""
        if screen.grabbed:
            self._touched_ms = max(at_ms, self._touched_ms)

    def update(self, screens: Collection[Touchscreen], now_ms: float) -> float | None:
        """Start or end the grab of each touchscreen, to match `wanted`.

        If a screen must wait, such as for a finger to lift, return the time at which to call this
        method again. Otherwise return None.
        """
        ready_ms = {it: max(it.down.values(), default=-math.inf) + _STUCK_MS for it in screens}
        if not self.wanted:
            last_ms = [ms for it, ms in ready_ms.items() if it.grabbed]
            ready_ms = dict.fromkeys(screens, max([self._touched_ms + _BOUNCE_MS, *last_ms]))

        due_ms = []
        for screen in screens:
            if screen.grabbed == self.wanted and not screen.owes_a_release:
                continue
            if self.wanted and screen.pressed_since_ms is not None:
                # Never grab a single-touch panel while it is pressed. A panel with a stuck press
                # reports no new presses, so only a movement could wake the light. But the grab
                # would hide movements from the daemon, which reads them on a second descriptor.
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
