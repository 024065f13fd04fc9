"""With --wait: tries again and again to claim outputs that are missing, busy or not yet ours."""

import logging
from collections.abc import Callable, Iterable

from wled_daemon._loop.loop import Backoff, Loop

_log = logging.getLogger(__name__)

# A new GPIO chip or backlight is heard of at once. A PWM chip, and a line that has become free,
# are not.
_FIRST_RETRY_MS, _LONGEST_RETRY_MS = 50, 5_000
_USUAL_MS = 10_000  # At boot, a driver or udev may take so long.


class HardwareWait:
    def __init__(self, loop: Loop, try_again: Callable[[], None]) -> None:
        self.cause = ""  # What it waits for, and why.
        self._loop = loop
        self._retry = Backoff(loop, try_again, _FIRST_RETRY_MS, _LONGEST_RETRY_MS)
        self._late_ms = loop.now_ms() + _USUAL_MS
        self._logged = ""

    def note(self, causes: Iterable[str]) -> None:
        """Takes what each attempt has left out."""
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
