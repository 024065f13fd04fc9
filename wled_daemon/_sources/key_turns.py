"""One step for each press of a brightness key, whether or not a desktop answers it too.

A desktop finds a kernel driver's backlight by itself, and nothing tells whether one is running or
has bound the keys. So each press waits a moment, and counts only if nobody has made a request.
"""

import math
from collections.abc import Callable
from functools import partial

from wled_daemon._loop.loop import Loop

_PATIENT_MS = 1_000  # Until a press has gone unanswered, and again once one has been answered.
_QUICK_MS = 200


class Turns:
    """`requested_ms` is the time of the last request by another program.

    `step` takes a direction and says whether the light moved.
    """

    def __init__(
        self, loop: Loop, requested_ms: Callable[[], float], step: Callable[[int], bool]
    ) -> None:
        self._loop = loop
        self._requested_ms = requested_ms
        self._step = step
        self._wait_ms = _PATIENT_MS
        self._pressed_ms = -math.inf
        self._undecided = 0

    def press(self, direction: int, at_ms: float) -> bool:
        """Like `repeat`, it says whether a key that is held is to repeat."""
        if 0 <= self._requested_ms() - self._pressed_ms <= _PATIENT_MS:
            self._wait_ms = _PATIENT_MS
        self._pressed_ms = at_ms
        self._undecided += 1
        self._loop.call_later(self._wait_ms, partial(self._decide, direction, at_ms))
        return True

    def repeat(self, direction: int) -> bool:
        if self._requested_ms() >= self._pressed_ms:
            return False
        return bool(self._undecided) or self._step(direction)

    def _decide(self, direction: int, pressed_ms: float) -> None:
        self._undecided -= 1
        # At the end of its range a desktop does not answer either, but then nothing moves.
        if self._requested_ms() < pressed_ms and self._step(direction):
            self._wait_ms = _QUICK_MS
