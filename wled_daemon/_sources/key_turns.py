"""Makes each press of a brightness key one step, whether or not a desktop also handles the key.

A desktop finds a kernel driver's backlight by itself, and the daemon cannot tell whether one is
running or has bound the keys. So the daemon waits a moment after each press, and steps only if no
other program has made a request meanwhile.
"""

import math
from collections.abc import Callable
from functools import partial

from wled_daemon._loop.loop import Loop

# How long a press waits for a desktop to act on it: at first, and after a desktop has acted.
_LONG_WAIT_MS = 1_000
_SHORT_WAIT_MS = 200  # The wait after a press that no desktop has acted on.


class KeyArbiter:
    """Delays each key press, and steps the light only if no desktop has done so.

    `requested_ms` returns the time of the last request by another program. `step` takes a
    direction, and returns whether the light moved.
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
        """Schedule the decision on a press. Return True, so that the key repeats if it is held."""
        if 0 <= self._requested_ms() - self._pressed_ms <= _LONG_WAIT_MS:
            self._wait_ms = _LONG_WAIT_MS
        self._pressed_ms = at_ms
        self._undecided += 1
        self._loop.call_later(self._wait_ms, partial(self._decide, direction, at_ms))
        return True

    def repeat(self, direction: int) -> bool:
        """Step for a held key, unless a desktop handles it. Return whether to go on repeating."""
        if self._requested_ms() >= self._pressed_ms:
            return False
        return bool(self._undecided) or self._step(direction)

    def _decide(self, direction: int, pressed_ms: float) -> None:
        self._undecided -= 1
        # Shorten the wait only if the step moved the light. At the end of the range, a desktop that
        # handles the keys makes no request either.
        if self._requested_ms() < pressed_ms and self._step(direction):
            self._wait_ms = _SHORT_WAIT_MS
