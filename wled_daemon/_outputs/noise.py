"""Resends a chip's level after noise on its control line, but rarely enough to avoid flicker."""

import logging
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from wled_daemon._loop.loop import Loop, Timer, Worker

if TYPE_CHECKING:
    from wled_daemon._wire.loopback.checker import Loopback

_log = logging.getLogger(__name__)

# The delay between a noise edge and resending the level. Noise usually comes as several edges, and
# one resend after the delay covers them all.
_SETTLE_MS = 20
# The level may be resent this many times in quick succession. Each second of watching for noise
# earns one more resend, up to this limit.
_CREDIT = 4.0
# When there is too much noise, the daemon stops watching the line for a while. Right after such a
# pause, the level may be resent this many times. With fewer, one glitch every 2 s could start a new
# pause each time.
_CREDIT_AFTER_PAUSE = 1.0
_FIRST_PAUSE_MS, _LONGEST_PAUSE_MS = 2_000, 64_000
_WARNING_GAP_MS = 60_000

_REPAIRED = "%s: the line moved by itself, so the level was sent again (%d times so far)"
_PAUSED = (
    "%s: the loopback keeps seeing edges that were not sent; check the jumper, and the wiring for"
    " noise. Until that ends, the level is sent again only now and then (%d times so far)"
)


class NoiseWatch:
    """Watches for noise on a chip's control line, and calls `write` to resend the level.

    The noise is seen on the loopback, an input pin that is wired to the control line.

    If the noise is constant, this class stops watching for a while. It sets `listen` to False, and
    the next write then turns off the loopback's interrupt.
    """

    def __init__(
        self, name: str, loopback: "Loopback", loop: Loop, worker: Worker, write: Callable[[], None]
    ) -> None:
        self.listen = True
        self._name = name
        self._loopback = loopback
        self._loop = loop
        self._worker = worker
        self._write = write
        self._timer = Timer(loop, self._repair)
        self._credit, self._credit_ms = _CREDIT, loop.now_ms()
        self._pause_ms = _FIRST_PAUSE_MS
        self._glitches = 0
        self._warned_ms: dict[str, float] = {}
        self._closed = False

    def alarm(self) -> None:
        """Check for noise on the control line. Called when the loopback input sees an edge."""
        self._loopback.disarm_alarm()
        self._worker.submit(self._has_strayed, self._heard)

    def written(self, glitches: int, strayed: bool) -> None:
        """Handle the end of a write to the chip.

        `glitches` is the total number of noise events so far. `strayed` says whether noise has
        disturbed this write.
        """
        if glitches > self._glitches:
            self._glitches = glitches
            self._warn(_REPAIRED if self.listen else _PAUSED)
        self._heard(strayed)

    def close(self) -> None:
        self._closed = True
        self._timer.stop()

    def _has_strayed(self) -> bool:
        try:
            return self._loopback.has_strayed()
        except OSError:  # The GPIO chip is gone, which `ChipOutput.watch` reports.
            return False

    def _heard(self, strayed: bool) -> None:
        if not strayed or self._timer.pending or self._closed:
            return
        now_ms = self._loop.now_ms()
        self._credit = min(self._credit + (now_ms - self._credit_ms) / 1000, _CREDIT)
        self._credit_ms = now_ms
        if self._credit == _CREDIT:
            self._pause_ms = _FIRST_PAUSE_MS
        if self._credit >= 1:
            self._credit -= 1
            self._timer.start(_SETTLE_MS)
            return
        # There is too much noise, so stop watching the input for a while. With its interrupt off, a
        # floating input costs no CPU time and cannot delay the pulses sent to the chip.
        self.listen = False
        self._write()
        self._timer.start(self._pause_ms)
        self._credit, self._credit_ms = _CREDIT_AFTER_PAUSE, now_ms + self._pause_ms
        self._pause_ms = min(2 * self._pause_ms, _LONGEST_PAUSE_MS)

    def _repair(self) -> None:
        self.listen = True
        self._write()

    def _warn(self, message: str) -> None:
        now_ms = self._loop.now_ms()
        if now_ms - self._warned_ms.get(message, -math.inf) >= _WARNING_GAP_MS:
            self._warned_ms[message] = now_ms
            _log.warning(message, self._name, self._glitches, extra={"WLED_LIGHT": self._name})
