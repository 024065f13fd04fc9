"""Limits the CPU time spent on edge interrupts while pulses are being sent.

Each pulse raises an interrupt on the loopback, an input that is wired to the chip's control line.
On a slow CPU, those interrupts can make the pulses too long for the chip.
"""

from enum import IntEnum

from wled_daemon._wire.pin import Sent

# `Load` switches to a `Mode` that uses less CPU time after this many bursts in a row had nearly
# overlong pulses (see `_is_stretched`). In a mode that has not worked yet, one such burst suffices.
_STRETCHED_LIMIT = 3
# A burst is "late" if one of its lows or highs exceeds the chip's time limit. `Load` counts each
# late burst that directly follows another. At this count, it picks a `Mode` with less CPU time.
_REPEATED_LATE_LIMIT = 3
# The count of late bursts is reset after this many bursts in a row have met the chip's time limits.
_IN_TIME_TO_FORGET = 100


class Mode(IntEnum):
    """The ways to handle edge interrupts during a burst. Each uses less CPU than the one before."""

    EVENTS = 0  # The kernel's interrupt thread runs between the edges, and reports each edge.
    # The thread that sends pulses has a higher priority than the kernel's interrupt thread. The
    # kernel then reports a single event after the burst, and that event gives the count of edges.
    COUNT = 1
    OFF = 2  # There are no interrupts during a burst.


class Load:
    """Chooses how edge interrupts are handled (the `Mode`), from the timing of past bursts.

    The choice depends on the median length of the lows and highs, because interrupts raise the
    median and a single CPU stall does not. Once a mode that uses less CPU time has worked, `Load`
    never returns to a costlier mode: each failed try would make the light flicker.
    """

    def __init__(self) -> None:
        self.mode = self._last_working = Mode.EVENTS
        # A countdown of bursts with nearly overlong pulses. At 0, a mode with less CPU use starts.
        self._stretched_left = 1
        # How often a burst exceeded a time limit right after another burst had done so.
        self._repeated_late = 0
        self._in_time = _IN_TIME_TO_FORGET  # How many bursts in a row met all time limits.

    def note(self, sent: Sent) -> None:
        """Record a burst sent with interrupts on. If needed, pick a mode that uses less CPU."""
        if sent.late_ns:
            self._repeated_late += not self._in_time
        elif self._in_time >= _IN_TIME_TO_FORGET:
            self._repeated_late = 0
        self._in_time = 0 if sent.late_ns else self._in_time + 1
        if any(sent.longest_ns):
            self._stretched_left = (
                self._stretched_left - 1 if _is_stretched(sent) else _STRETCHED_LIMIT
            )
        if not self._stretched_left or self._repeated_late == _REPEATED_LATE_LIMIT:
            self.mode = Mode(self.mode + 1)
            self._stretched_left, self._repeated_late = 1, 0

    def end_write(self, got_through: bool) -> None:
        """Keep the current mode if the write succeeded. Otherwise restore the last working mode.

        If a write failed even in the modes that use less CPU time, interrupts were not the cause.
        """
        if got_through:
            self._last_working = self.mode
        else:
            self.mode = self._last_working


def _is_stretched(sent: Sent) -> bool:
    """Return whether a burst's typical low or high came close to the chip's time limit.

    The spare time is the limit minus the planned length. "Close" means that the median low, or the
    median high, used over two thirds of the spare time.
    """
    spare_ns = min(phase.max_ns - phase.hold_ns for phase in sent.phases if phase.max_ns)
    overruns_ns: tuple[list[int], list[int]] = [], []
    for phase, longest_ns in zip(sent.phases, sent.longest_ns, strict=False):
        if longest_ns and not phase.times_last:
            overruns_ns[phase.high].append(longest_ns - phase.hold_ns)
    return any(3 * sorted(ns)[(len(ns) - 1) // 2] > 2 * spare_ns for ns in overruns_ns if ns)
