"""Has the chip written again when its line moves by itself, but never so often as to strobe."""

import logging
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from wled_daemon._loop.loop import Loop, Timer, Worker

if TYPE_CHECKING:
    from wled_daemon._wire.loopback.checker import Loopback

_log = logging.getLogger(__name__)

_SETTLE_MS = 20  # Noise seldom comes as one edge, and one repair can serve them all.
_CREDIT = 4.0  # Repairs in quick succession. One more is earned in each second of listening.
_CREDIT_AFTER_PAUSE = 1.0  # With less, a glitch every 2 s could lead from one pause to the next.
_FIRST_PAUSE_MS, _LONGEST_PAUSE_MS = 2_000, 64_000
_WARNING_GAP_MS = 60_000

_REPAIRED = "%s: the line moved by itself, so the level was sent again (%d times so far)"
_PAUSED = (
    "%s: the loopback keeps seeing edges that were not sent; check the jumper, and the wiring for"
    " noise. Until that ends, the level is sent again only now and then (%d times so far)"
)


class NoiseWatch:
    """`write` asks for a write, which is to `listen` as this says."""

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
        """The loopback's `alarm_fd` is readable."""
        self._loopback.silence()
        self._worker.submit(self._has_strayed, self._heard)

    def written(self, glitches: int, strayed: bool) -> None:
        """After each write: how many there have been, and whether one came during the write."""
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
        except OSError:  # The GPIO chip is gone, which the daemon hears of by itself.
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
        # With the interrupt off, a floating input costs no CPU time and makes no burst late.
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
