"""The sources that the table [idle] asks for."""

from wled_daemon._config.settings import IdleConfig
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._rules.decide import Outcome
from wled_daemon._rules.events import Tell
from wled_daemon._sources.activity import Inputs
from wled_daemon._sources.display import DisplayPoll
from wled_daemon._sources.wake_line import WakeLine

_LONGEST_PAUSE_S = 1.0


class IdleSources:
    def __init__(self, config: IdleConfig, loop: WatchingLoop, tell: Tell, simulated: bool) -> None:
        # Input that has not been read yet must not let a short idle time run out.
        first_s = config.first_after_s or 2 * _LONGEST_PAUSE_S
        self._inputs = Inputs(loop, 1000 * min(first_s / 2, _LONGEST_PAUSE_S), tell)
        self._line: WakeLine | None = None
        self._display: DisplayPoll | None = None
        if config.wake_line and not simulated:
            self._line = WakeLine(config.wake_line, loop, tell)
        if config.follow_display:
            self._display = DisplayPoll(config.connector, loop, tell)

    @property
    def watched(self) -> list[str]:
        line = [self._line.name] if self._line and self._line.claimed else []
        return [str(it) for it in (*self._inputs.nodes, *line)]

    def follow(self, outcome: Outcome) -> None:
        self._inputs.expect(outcome.listen, outcome.grab)

    def refresh(self) -> None:
        self._inputs.scan()
        if self._line:
            self._line.claim()

    def close(self) -> None:
        for source in (self._inputs, self._line, self._display):
            if source:
                source.close()
