"""Ensures that a brightness key changes the level only once, even if a desktop also handles it.

A desktop can change a kernel driver's backlight without the daemon. The daemon cannot tell whether
a desktop is running and handles the keys. So the daemon waits briefly after each press, and changes
the level only if no other program has requested a level meanwhile.
"""

import math
from collections.abc import Callable
from functools import partial

from wled_daemon._loop.loop import Loop

# How long the daemon waits for a desktop to handle a key press. This long wait applies to the first
# press, and whenever a desktop handled the previous press.
_LONG_WAIT_MS = 1_000
_SHORT_WAIT_MS = 200  # The wait once a press has shown that no desktop handles the keys.


class KeyArbiter:
    """Delays each key press, and then changes the level only if no desktop has handled the press.

    `requested_ms` returns the time when another program last requested a level. `step` moves the
    level one step up (1) or down (-1), and returns whether the level changed.
    """

    def __init__(
        self, loop: Loop, requested_ms: Callable[[], float], step: Callable[[int], bool]
    ) -> None:
        self._loop = loop
        self._requested_ms = requested_ms
        self._step = step
        self._wait_ms = _LONG_WAIT_MS
        self._pressed_ms = -math.inf
        self._undecided = 0  # The number of presses that are still waiting.

    def press(self, direction: int, at_ms: float) -> bool:
        """Handle a press after a wait for the desktop. Return True, so that a held key repeats."""
        if 0 <= self._requested_ms() - self._pressed_ms <= _LONG_WAIT_MS:
            self._wait_ms = _LONG_WAIT_MS
        self._pressed_ms = at_ms
        self._undecided += 1
        self._loop.call_later(self._wait_ms, partial(self._decide, direction, at_ms))
        return True

    def repeat(self, direction: int) -> bool:
        """Handle a key repeat, unless a desktop took the press. Return True to keep repeating."""
        if self._requested_ms() >= self._pressed_ms:
            return False
        return bool(self._undecided) or self._step(direction)

    def _decide(self, direction: int, pressed_ms: float) -> None:
        self._undecided -= 1
        # If no desktop handled the press, change the level here. Shorten the wait only if the level
        # did change: at the top or bottom level, even a desktop that handles the keys makes no
        # request, so its silence proves nothing.
        if self._requested_ms() < pressed_ms and self._step(direction):
            self._wait_ms = _SHORT_WAIT_MS
