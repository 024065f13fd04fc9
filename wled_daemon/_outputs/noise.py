"""Repairs a chip's level after noise on its line, but never so often that the panel strobes."""

import logging
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from wled_daemon._loop.loop import Loop, Timer, Worker

if TYPE_CHECKING:
    from wled_daemon._wire.loopback.checker import Loopback

_log = logging.getLogger(__name__)

# The wait from a glitch to its repair. Noise seldom comes as one edge, and one repair serves all.
_SETTLE_MS = 20
# How many repairs may come in quick succession. Each second of listening earns one more.
_CREDIT = 4.0
# How many repairs are allowed right after a pause in listening. With less, a glitch every 2 s
# could lead from one pause to the next.
_CREDIT_AFTER_PAUSE = 1.0
_FIRST_PAUSE_MS, _LONGEST_PAUSE_MS = 2_000, 64_000
_WARNING_GAP_MS = 60_000

_REPAIRED = "%s: the line moved by itself, so the level was sent again (%d times so far)"
_PAUSED = (
    "%s: the loopback keeps seeing edges that were not sent; check the jumper, and the wiring for"
    " noise. Until that ends, the level is sent again only now and then (%d times so far)"
)


class NoiseWatch:
    """Watches a loopback for glitches, and calls `write` to have the level sent again.

    Under constant noise it pauses: `listen` is False, and a write then turns the interrupt off.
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
        """Check whether the line has moved by itself. Called when the loopback signals an edge."""
        self._loopback.disarm_alarm()
        self._worker.submit(self._has_strayed, self._heard)

    def written(self, glitches: int, strayed: bool) -> None:
        """Take the end of a write: the count of glitches so far, and whether one disturbed it."""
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
        except OSError:  # The GPIO chip is gone. The output's own watch reports that.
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
        # There are too many glitches, so stop listening for a while. With the interrupt off, a
        # floating input costs no CPU time and makes no burst late.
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
