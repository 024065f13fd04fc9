"""Walks a ladder's levels so that percent, and so the curve, moves at a steady rate."""

from collections import deque
from collections.abc import Callable

from wled_daemon._chips.ladder import Ladder
from wled_daemon._linux.loop import Loop, Timer


class Fade:
    """`moved` is called whenever `level` has taken a step of a fade."""

    def __init__(self, ladder: Ladder, loop: Loop, level: int, moved: Callable[[], None]) -> None:
        self.level = level
        self._percents = ladder.percents
        self._loop = loop
        self._moved = moved
        self._timer = Timer(loop, self._advance)
        self._steps: deque[tuple[float, int]] = deque()
        self._start_ms = self._start_percent = self._percent_per_ms = 0.0

    def start(self, level: int, target: int, length_ms: int) -> None:
        """The two levels must differ."""
        now_ms, percents = self._loop.now_ms(), self._percents
        way = 1 if target > level else -1
        self.level, start = level, percents[level]
        # Keep what a running fade has made towards the next level, or a stream of requests from
        # a slider would hold the light still.
        reached = self._start_percent + self._percent_per_ms * (now_ms - self._start_ms)
        if self._timer.pending and self._steps[0][1] == level + way:
            start = reached if way * (percents[level + way] - reached) > 0 else start
        span = percents[target] - start
        self._start_ms, self._start_percent = now_ms, start
        self._percent_per_ms = span / max(length_ms, 1)
        self._timer.stop()
        self._steps = deque(
            (now_ms + length_ms * (percents[step] - start) / span, step)
            for step in range(level + way, target + way, way)
        )
        self._advance()

    def jump(self, level: int) -> None:
        self.level = level
        self._timer.stop()

    def _advance(self) -> None:
        # Levels that are overdue are skipped, so a fade ends on time however fine its steps are.
        now_ms, level = self._loop.now_ms(), None
        while self._steps and self._steps[0][0] <= now_ms:
            _, level = self._steps.popleft()
        if self._steps:
            self._timer.start(self._steps[0][0] - now_ms)
        if level is not None:
            self.level = level
            self._moved()
