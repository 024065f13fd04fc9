"""Polls whether the display is blanked, because the kernel sends no event when it blanks."""

import logging

from wled_daemon._linux import drm
from wled_daemon._loop.loop import Loop, Timer
from wled_daemon._rules.events import Display, EventHandler

_log = logging.getLogger(__name__)

_LIT_POLL_MS, _BLANKED_POLL_MS = 1000, 200
# Warn after this many polls have found no display. The warning is delayed because, at boot, the
# display's driver may load after the daemon has started.
_POLLS_BEFORE_WARNING = 10


class DisplayPoll:
    """Polls one DRM connector, or all of them, and sends Display events."""

    def __init__(self, connector: str | None, loop: Loop, on_event: EventHandler) -> None:
        self._connector = connector
        self._on_event = on_event
        self._last_connected: set[str] = set()
        self._blanked = False
        self._misses = 0
        self._timer = Timer(loop, self._poll)
        self._poll()

    def refresh(self) -> None:
        """Do nothing: the next poll finds any change."""

    def close(self) -> None:
        self._timer.stop()

    def _poll(self) -> None:
        found = drm.connectors(self._connector)
        if connected := {name for name, it in found.items() if it.connected}:
            self._last_connected = connected
            self._blanked = not any(found[name].showing for name in connected)
        elif gone := self._last_connected & found.keys():
            # Many displays report themselves as unplugged once they are blanked, sometimes before a
            # poll has seen the blanking. So check the connectors that were last seen connected.
            self._blanked |= not any(found[name].showing for name in gone)
        self._timer.start(_BLANKED_POLL_MS if self._blanked else _LIT_POLL_MS)
        if self._last_connected:
            self._on_event(Display(self._blanked))
            return
        self._misses += 1
        if self._misses == _POLLS_BEFORE_WARNING:
            _log.warning(
                "idle.follow_display: %s is not connected, so it is not followed; connected: %s",
                self._connector or "a display",
                ", ".join(drm.connected()) or "none",
            )
