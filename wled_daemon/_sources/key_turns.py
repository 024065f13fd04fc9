"""Ensures that a brightness key changes the level only once, even if a desktop also handles it.

A desktop environment can write to a kernel backlight directly, and the daemon cannot tell whether a
desktop is handling the keys. So the daemon waits briefly after each key press. It then changes the
level only if no other program has requested a level meanwhile.
"""

import math
from collections.abc import Callable
from functools import partial

from wled_daemon._loop.loop import Loop

# How long the daemon waits for a desktop to handle a key press. This long wait applies to the first
# press, and whenever a desktop handled the previous press.
_LONG_WAIT_MS = 1_000
_SHORT_WAIT_MS = 200  # The shorter wait that applies after no desktop has reacted to a press.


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
        """Schedule a level change for a key press, giving the desktop time to act first.

        Always returns True, which means that the key should repeat while it is held.
        """
        if 0 <= self._requested_ms() - self._pressed_ms <= _LONG_WAIT_MS:
            self._wait_ms = _LONG_WAIT_MS
        self._pressed_ms = at_ms
        self._undecided += 1
        self._loop.call_later(self._wait_ms, partial(self._decide, direction, at_ms))
        return True

    def repeat(self, direction: int) -> bool:
        """Change the level for a key repeat, unless a desktop has handled the key press.

        Returns whether the key should keep repeating.
        """
        if self._requested_ms() >= self._pressed_ms:
            return False
        return bool(self._undecided) or self._step(direction)

    def _decide(self, direction: int, pressed_ms: float) -> None:
        self._undecided -= 1
        # If no desktop handled the press, change the level here. Then shorten the wait for later
        # presses, but only if the level did change. At the top or bottom level, a desktop would
        # have had nothing to do, so a desktop may be handling the keys after all.
        if self._requested_ms() < pressed_ms and self._step(direction):
            self._wait_ms = _SHORT_WAIT_MS
