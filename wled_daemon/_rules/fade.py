"""Computes fades. A fade passes through a light's levels at a steady rate in percent."""

from bisect import bisect_right
from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder


class Fade(NamedTuple):
    """A timed change from one level to another. Its level is a function of the time."""

    ladder: Ladder
    start_level: int
    start_percent: float  # The exact starting point, between `start_level` and the next level.
    end_level: int
    start_ms: float
    length_ms: float

    def level(self, now_ms: float) -> int:
        """Return the level at `now_ms`.

        A fade up from 0 shows level 1 at once, so that a slow fade never looks off.
        """
        levels = self._levels()
        return levels[self._passed(now_ms) - 1] or min(self.end_level, 1)

    def next_ms(self, now_ms: float) -> float | None:
        """Return the time at which the fade reaches its next level, or None after the fade."""
        ahead = self._levels()[self._passed(now_ms) :]
        return self._due_ms(ahead[0]) if ahead else None

    def _levels(self) -> range:
        way = 1 if self.end_level > self.start_level else -1
        return range(self.start_level, self.end_level + way, way)

    def _passed(self, now_ms: float) -> int:
        """Return how many levels the fade has reached, counting the start level."""
        return bisect_right(self._levels(), now_ms, lo=1, key=self._due_ms)

    def _due_ms(self, level: int) -> float:
        percents, start = self.ladder.percents, self.start_percent
        share = (percents[level] - start) / (percents[self.end_level] - start)
        return self.start_ms + self.length_ms * share


def begin(
    ladder: Ladder, start: int, end: int, now_ms: float, length_ms: float, running: Fade | None
) -> Fade | None:
    """Return a fade from level `start` to `end`, or None if there is nothing to fade.

    `running` is the fade that the new one replaces, if any.
    """
    if start == end or not length_ms:
        return None
    percent = ladder.percents[start]
    if running:
        # Keep the old fade's progress towards the next level. Otherwise each of a slider's rapid
        # requests would reset that progress, and the light would never reach the next level.
        span = ladder.percents[running.end_level] - running.start_percent
        reached = running.start_percent + span * (now_ms - running.start_ms) / running.length_ms
        beyond = ladder.percents[start + (1 if end > start else -1)]
        if min(percent, beyond) < reached < max(percent, beyond) and span * (end - start) > 0:
            percent = reached
    return Fade(ladder, start, percent, end, now_ms, length_ms)
