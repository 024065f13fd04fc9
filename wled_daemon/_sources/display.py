"""Tells whether the display is blanked. The kernel sends no event for that, so this polls."""

import logging

from wled_daemon._linux.drm import connectors, is_blanked
from wled_daemon._linux.loop import Loop, Timer
from wled_daemon._rules.events import Display, Tell

_log = logging.getLogger(__name__)

_LIT_POLL_MS, _BLANKED_POLL_MS = 1000, 200
_PATIENCE = 10  # Polls. At boot, the display's driver may come after the daemon.


class DisplayPoll:
    def __init__(self, connector: str | None, loop: Loop, tell: Tell) -> None:
        self._connector = connector
        self._tell = tell
        self._misses = 0
        self._timer = Timer(loop, self._poll)
        self._poll()

    def close(self) -> None:
        self._timer.stop()

    def _poll(self) -> None:
        blanked = is_blanked(self._connector)
        self._misses = self._misses + 1 if blanked is None else 0
        if self._misses == _PATIENCE:
            _log.warning(
                "idle.follow_display: %s is not connected, so it is not followed; connected: %s",
                self._connector or "a display",
                ", ".join(connectors()) or "none",
            )
        self._timer.start(_BLANKED_POLL_MS if blanked else _LIT_POLL_MS)
        self._tell(Display(bool(blanked)))
