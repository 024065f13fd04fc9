"""Reports the start and end of each night period that the config defines under [[night]].

The reports stay correct after a suspend, and after a change of the clock or the time zone.
"""

import ctypes
import math
import os
import time
from collections.abc import Sequence
from contextlib import suppress

from wled_daemon._config.settings import NightConfig
from wled_daemon._linux.inotify import CHANGES, FileWatch, libc
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._rules.events import EventHandler, Night
from wled_daemon._rules.night import periods_at

_TFD_TIMER_ABSTIME, _TFD_TIMER_CANCEL_ON_SET = 1, 2


class Clock:
    """Sends a Night event whenever a night period starts or ends, using a wall-clock timer."""

    def __init__(
        self, nights: Sequence[NightConfig], loop: WatchingLoop, on_event: EventHandler
    ) -> None:
        self._nights = nights
        self._on_event = on_event
        self._fd: int = libc.timerfd_create(time.CLOCK_REALTIME, os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd < 0:
            raise OSError(ctypes.get_errno(), "timerfd_create")
        self._end_watch = loop.on_readable(self._fd, self.refresh)
        # A change of /etc/localtime changes the time zone.
        self._zone_watch = FileWatch(loop, ("/etc",), CHANGES, self.refresh)

    def refresh(self) -> None:
        """Report which night periods apply now, and set the timer for the next start or end."""
        # Clear the timer. The read fails harmlessly if the timer has not expired, or if the system
        # clock was set.
        with suppress(OSError):
            os.read(self._fd, 8)
        time.tzset()
        periods, until_s = periods_at(self._nights, time.time())
        self._set_timer(math.ceil(until_s))
        self._on_event(Night(periods))

    def close(self) -> None:
        self._end_watch()
        self._zone_watch.close()
        os.close(self._fd)

    def _set_timer(self, at_s: int) -> None:
        flags = _TFD_TIMER_ABSTIME | _TFD_TIMER_CANCEL_ON_SET
        # Use a 64-bit time. On a 32-bit system, that needs the function __timerfd_settime64.
        settime = getattr(libc, "__timerfd_settime64", libc.timerfd_settime)
        settime(self._fd, flags, (ctypes.c_int64 * 4)(0, 0, at_s, 0), None)
