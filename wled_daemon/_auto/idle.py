"""The table [idle]: connects the sources of activity to a governor."""

from collections.abc import Callable
from functools import partial

from wled_daemon._auto.governor import Governor
from wled_daemon._config.settings import IdleConfig
from wled_daemon._lights.light import Limit
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._sources.activity import Activity
from wled_daemon._sources.display import Display
from wled_daemon._sources.wake_line import WakeLine

_LONGEST_PAUSE_S = 1.0


class Idle:
    def __init__(
        self,
        config: IdleConfig,
        governor: Governor,
        loop: WatchingLoop,
        inhibitors: Callable[[Callable[[bool], None] | None], None],
        simulated: bool,
    ) -> None:
        self._config = config
        self._governor = governor
        self._loop = loop
        self._inhibitors = inhibitors
        # Input that has not been read yet must not let a short idle time run out.
        first_s = config.first_after_s or 2 * _LONGEST_PAUSE_S
        pause_ms = 1000 * min(first_s / 2, _LONGEST_PAUSE_S)
        self._activity = Activity(loop, pause_ms, governor.activity, self._list_watched)
        self._line: WakeLine | None = None
        self._display: Display | None = None
        if config.wake_line and not simulated:
            self._line = WakeLine(config.wake_line, loop, self._line_moved, self._list_watched)
        if config.follow_display:
            self._display = Display(config.connector, loop, governor.display)
        governor.on_limit = self._limited
        inhibitors(partial(governor.hold, "inhibitor"))

    def refresh(self) -> None:
        self._activity.scan()
        if self._line:
            self._line.claim()

    def close(self) -> None:
        governor = self._governor
        governor.on_limit = lambda limit: None
        self._inhibitors(None)
        for source in (self._activity, self._line, self._display):
            if source:
                source.close()
        for name in governor.situation.holds:
            governor.hold(name, False)
        governor.situation = governor.situation._replace(blanked=False)
        governor.watched = ()

    def _limited(self, limit: Limit) -> None:
        # A compositor that has blanked the display needs the touch, to wake it.
        dark = "sleep" in limit.reasons and "display" not in limit.reasons
        self._activity.expect(limit.level < limit.awake, dark and self._config.swallow_touch)

    def _line_moved(self, rose: bool, high: bool) -> None:
        if rose:
            self._governor.activity(self._loop.now_ms())
        self._governor.hold("wake_line", high)

    def _list_watched(self) -> None:
        line = [str(self._config.wake_line)] if self._line and self._line.claimed else []
        self._governor.watched = (*map(str, self._activity.nodes), *line)
