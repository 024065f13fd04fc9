"""A walk along a ladder in which percent, and so the light's curve, moves at a steady rate."""

from bisect import bisect_right
from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder


class Fade(NamedTuple):
    ladder: Ladder
    start_level: int
    start_percent: float  # It can lie between `start_level` and the next level.
    end_level: int
    start_ms: float
    length_ms: float

    def level(self, now_ms: float) -> int:
        """On its way up from darkness it is lit at once, so that a slow fade never looks off."""
        levels = self._levels()
        return levels[self._passed(now_ms) - 1] or min(self.end_level, 1)

    def next_ms(self, now_ms: float) -> float | None:
        """When it gets to its next level. None once it has ended."""
        ahead = self._levels()[self._passed(now_ms) :]
        return self._due_ms(ahead[0]) if ahead else None

    def _levels(self) -> range:
        way = 1 if self.end_level > self.start_level else -1
        return range(self.start_level, self.end_level + way, way)

    def _passed(self, now_ms: float) -> int:
        return bisect_right(self._levels(), now_ms, lo=1, key=self._due_ms)

    def _due_ms(self, level: int) -> float:
        percents, start = self.ladder.percents, self.start_percent
        share = (percents[level] - start) / (percents[self.end_level] - start)
        return self.start_ms + self.length_ms * share


def begin(
    ladder: Ladder, start: int, end: int, now_ms: float, length_ms: float, running: Fade | None
) -> Fade | None:
    """None if there is nothing to fade."""
    if start == end or not length_ms:
        return None
    percent = ladder.percents[start]
    if running:
        # Keep what it has made towards the next level, or a stream of requests from a slider
        # would hold the light still.
        span = ladder.percents[running.end_level] - running.start_percent
        reached = running.start_percent + span * (now_ms - running.start_ms) / running.length_ms
        beyond = ladder.percents[start + (1 if end > start else -1)]
        if min(percent, beyond) < reached < max(percent, beyond) and span * (end - start) > 0:
            percent = reached
    return Fade(ladder, start, percent, end, now_ms, length_ms)
