"""Reads the wake line: a GPIO input through which a motion sensor or a button wakes the panel."""

import logging
import select
from typing import TYPE_CHECKING

from wled_daemon._config.settings import LineName
from wled_daemon._errors import HardwareError
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.events import Activity, EventHandler, Hold

if TYPE_CHECKING:
    from wled_daemon._hardware.gpio_input import GpioInput

_log = logging.getLogger(__name__)

# How long the line is left unread after each read. This limits the CPU load if a button bounces or
# the input is unconnected.
_PAUSE_MS = 100
# Warn once the line has been unavailable for this long. The warning is delayed because, at boot,
# the line's GPIO chip may appear after the daemon has started.
_WARN_AFTER_MS = 10_000


class WakeLine:
    """Reports activity when the GPIO line becomes active. An active line also prevents dimming."""

    def __init__(
        self, name: LineName, active_low: bool, loop: WatchingLoop, on_event: EventHandler
    ) -> None:
        self.name = name
        self._active_low = active_low
        self._loop = loop
        self._on_event = on_event
        self._input: GpioInput | None = None
        self._claim_error = ""
        self._warning = Timer(loop, lambda: _log.warning("idle.wake_line: %s", self._claim_error))
        self._pause = Timer(loop, self._rearm)
        self._poll = select.epoll()
        self._end_watch = loop.on_readable(self._poll.fileno(), self._read)

    @property
    def claimed(self) -> bool:
        return self._input is not None

    def refresh(self) -> None:
        """Claim the line, if it is not claimed yet.

        A failure is only a warning, because the light works without the line.
        """
        if self._input:
            return
        try:
            from wled_daemon._hardware.gpio_input import GpioInput

            self._input = GpioInput(self.name, self._active_low)
        except HardwareError as error:
            if not self._claim_error:
                self._warning.start(_WARN_AFTER_MS)
            self._claim_error = str(error)
            return
        self._claim_error = ""
        self._warning.stop()
        self._poll.register(self._input.fd, select.EPOLLONESHOT)
        self._read()

    def close(self) -> None:
        self._warning.stop()
        self._release()
        self._end_watch()
        self._poll.close()

    def _read(self) -> None:
        assert self._input
        self._poll.poll(0)
        try:
            began, active = self._input.read()
            self._pause.start(_PAUSE_MS)
        except OSError:  # The line's GPIO chip has gone away.
            began = active = False
            self._release()
        if began:
            self._on_event(Activity(self._loop.now_ms()))
        self._on_event(Hold("wake_line", active))

    def _rearm(self) -> None:
        """Watch the line for its next edge, once the pause after a read is over."""
        assert self._input
        self._poll.modify(self._input.fd, select.EPOLLIN | select.EPOLLONESHOT)

    def _release(self) -> None:
        self._pause.stop()
        if self._input:
            self._poll.unregister(self._input.fd)
            self._input.release()
            self._input = None
