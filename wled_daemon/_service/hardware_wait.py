"""Waits for outputs that are missing, busy or not yet permitted, when the daemon has --wait."""

import logging
from collections.abc import Callable, Iterable

from wled_daemon._loop.loop import Backoff, Loop

_log = logging.getLogger(__name__)

# The pauses between attempts. A new GPIO chip or backlight causes an attempt at once, but nothing
# signals a new PWM chip, or a line that has become free.
_FIRST_RETRY_MS, _LONGEST_RETRY_MS = 50, 5_000
# How long a wait goes unlogged, since at boot a driver or udev may well take that long.
_USUAL_MS = 10_000


class HardwareWait:
    """Calls `try_again` at growing intervals while hardware is missing, and logs a long wait."""

    def __init__(self, loop: Loop, try_again: Callable[[], None]) -> None:
        self.cause = ""  # What is being waited for, and why. It is empty if nothing is.
        self._loop = loop
        self._retry = Backoff(loop, try_again, _FIRST_RETRY_MS, _LONGEST_RETRY_MS)
        self._late_ms = loop.now_ms() + _USUAL_MS
        self._logged = ""

    def note(self, causes: Iterable[str]) -> None:
        """Record what an attempt has left out, and schedule the next if anything is missing."""
        self.cause = ", and for ".join(dict.fromkeys(causes))
        if not self.cause:
            self._retry.stop()
            return
        self._retry.wait()
        if self.cause != self._logged and self._loop.now_ms() >= self._late_ms:
            self._logged = self.cause
            _log.error("still waiting for %s", self.cause)

    def hurry(self) -> None:
        self._retry.hurry()
