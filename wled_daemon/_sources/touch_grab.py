"""Grabs all touchscreens, so that the touch that wakes a panel reaches no other program.

A grab starts when no finger or key is down, and ends when the waking touch has lifted. Otherwise
other programs would see just half of a touch. All grabs end at the same time, because some panels
report each touch on two input devices.

A faulty or wet panel can report a contact that never lifts. So a contact that has not moved for a
few seconds counts as *stuck*. A grab starts in spite of it. If the waking touch is stuck, the grab
ends at the next new touch, which the other programs get whole, and after a minute at the latest.
"""

import math
from collections.abc import Collection
from contextlib import suppress

from wled_daemon._sources.contacts import LONGEST_PRESS_MS
from wled_daemon._sources.touchscreen import Touchscreen

# The grab lasts this long after the last touch. If the finger bounces and touches the screen again,
# applications do not see that second touch.
_BOUNCE_MS = 300
_STUCK_MS = 5_000


class TouchGrab:
    """Grabs the touchscreens while `wanted` is true, and releases them when it is false."""

    def __init__(self) -> None:
        self.wanted = False
        self._touched_ms = -math.inf  # The time of the last press or release during a grab.

    def touched(self, screens: Collection[Touchscreen], now_ms: float) -> None:
        """Record that a finger or key has come down or lifted on a grabbed screen.

        If this is a new touch, and only stuck contacts keep the grab going, end the grab and pass
        the touch on. Call this before the screen's contacts are updated.
        """
        if not self.wanted and now_ms >= self._touched_ms + _BOUNCE_MS:
            hidden = [touch for screen in screens for touch in screen.hidden.values()]
            all_stuck = all(now_ms >= it.moved_ms + _STUCK_MS for it in hidden)
            with suppress(OSError):
                if hidden and all_stuck and any(it.contacts.ask_for_new() for it in screens):
                    for screen in screens:
                        screen.ungrab(passed=screen.contacts.ask_for_new())
                    return
        self._touched_ms = now_ms

    def update(self, screens: Collection[Touchscreen], now_ms: float) -> float | None:
        """Start or end the grab of each touchscreen, to match `wanted`.

        If a screen must wait, such as for a finger to lift, return the time at which to call this
        method again. Otherwise return None.
        """
        due_ms = []
        for screen in screens:
            if screen.grabbed == self.wanted and not screen.owes_a_release:
                continue
            ready_ms = _start_ms(screen) if self.wanted else self._end_ms(screens)
            if now_ms < ready_ms:
                due_ms.append(ready_ms)
                continue
            # An error means that the screen was unplugged, which the next read handles.
            with suppress(OSError):
                screen.ungrab()
                if self.wanted:
                    screen.grab()
        return min(due_ms, default=None)

    def _end_ms(self, screens: Collection[Touchscreen]) -> float:
        """Return the time at which the grabs may end, unless a contact lifts before that."""
        limits_ms = [it.down_ms + LONGEST_PRESS_MS for s in screens for it in s.hidden.values()]
        return max([self._touched_ms + _BOUNCE_MS, *limits_ms])


def _start_ms(screen: Touchscreen) -> float:
    """Return the time at which all contacts that are down now count as stuck."""
    return max((it.moved_ms for it in screen.contacts.down.values()), default=-math.inf) + _STUCK_MS
