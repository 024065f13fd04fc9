"""With --wait, keeps trying to claim hardware that is missing, busy or not yet accessible."""

import logging
from collections.abc import Callable, Iterable

from wled_daemon._loop.loop import Backoff, Loop

_log = logging.getLogger(__name__)

# The shortest and longest pause between attempts to claim the hardware. A new GPIO chip or kernel
# backlight triggers an attempt at once. Polling is still needed, because no event announces a new
# PWM chip or a GPIO line that has become free.
_FIRST_RETRY_MS, _LONGEST_RETRY_MS = 50, 5_000
# Missing hardware is logged only after this long, since drivers and udev can be slow at boot.
_USUAL_MS = 10_000


class HardwareWait:
    """Calls `try_again` at growing intervals while hardware is missing, and logs a long wait."""

    def __init__(self, loop: Loop, try_again: Callable[[], None]) -> None:
        # A message that says which hardware is missing and why. Empty if none is missing.
        self.cause = ""
        self._loop = loop
        self._retry = Backoff(loop, try_again, _FIRST_RETRY_MS, _LONGEST_RETRY_MS)
        self._late_ms = loop.now_ms() + _USUAL_MS
        self._logged = ""

    def note(self, causes: Iterable[str]) -> None:
        """Record why hardware could not be claimed, and schedule a retry if there is any cause."""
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
