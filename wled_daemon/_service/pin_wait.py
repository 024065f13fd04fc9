"""With --wait: tries again and again to claim pins that are missing, busy or not yet ours."""

import logging
from collections.abc import Callable

from wled_daemon._linux.loop import Backoff, Loop

_log = logging.getLogger(__name__)

# A new GPIO chip is heard of at once. A PWM chip, and a line that has become free, are not.
_FIRST_RETRY_MS, _LONGEST_RETRY_MS = 50, 5_000
_USUAL_MS = 10_000  # At boot, a driver or udev may take so long.


class PinWait:
    def __init__(self, loop: Loop, try_again: Callable[[], None]) -> None:
        self.cause: str | None = None  # While it waits.
        self._loop = loop
        self._retry = Backoff(loop, try_again, _FIRST_RETRY_MS, _LONGEST_RETRY_MS)
        self._late_ms = loop.now_ms() + _USUAL_MS
        self._logged: str | None = None

    def failed(self, cause: str) -> None:
        self.cause = cause
        self._retry.wait()
        if cause != self._logged and self._loop.now_ms() >= self._late_ms:
            self._logged = cause
            _log.error("still waiting for the pins: %s", cause)

    def hurry(self) -> None:
        self._retry.hurry()

    def end(self) -> None:
        self.cause = None
        self._retry.stop()
