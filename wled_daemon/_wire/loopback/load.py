"""Reduces the loopback's interrupts during bursts if they make phases too long on this CPU."""

from enum import IntEnum

from wled_daemon._wire.pin import Sent

# The number of stretched bursts in a row that end a mode which has worked before. See
# `_is_stretched`.
_STRETCHED_LIMIT = 3
# The number of late bursts, each right after another late one, that end a mode however short its
# typical phases are.
_REPEATED_LATE_LIMIT = 3
# The number of bursts in a row that must be on time to clear the count of repeatedly late ones.
_IN_TIME_TO_FORGET = 100


class Mode(IntEnum):
    """How the loopback's interrupts are handled during a burst, from most CPU time to least."""

    EVENTS = 0  # The kernel's interrupt thread runs between the edges, and reports each one.
    COUNT = 1  # The emitter runs above the interrupt thread, and gets one event with the count.
    OFF = 2  # There are no interrupts during a burst.


class Load:
    """Chooses the `Mode` from the timing of past bursts.

    The choice rests on the median phase, which interrupts stretch and a single stall does not. Once
    a cheaper mode has worked, a costlier one is never tried again: each try would be a flicker.
    """

    def __init__(self) -> None:
        self.mode = self._last_working = Mode.EVENTS
        self._stretched_left = 1  # How many more stretched bursts end this mode.
        self._repeated_late = 0  # Late bursts that came right after a late one.
        self._in_time = _IN_TIME_TO_FORGET  # Bursts since the last late one.

    def note(self, sent: Sent) -> None:
        """Record a burst that was sent with interrupts on, and move to a cheaper mode if needed."""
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
        """Keep the mode if the write succeeded, and otherwise return to the last one that worked.

        If no burst got through even without the interrupts, they were not the cause.
        """
        if got_through:
            self._last_working = self.mode
        else:
            self.mode = self._last_working


def _is_stretched(sent: Sent) -> bool:
    """Return whether the median low or high uses over two thirds of a phase's spare time.

    The spare time is the difference between a phase's hold and its limit.
    """
    spare_ns = min(phase.max_ns - phase.hold_ns for phase in sent.phases if phase.max_ns)
    overruns_ns: tuple[list[int], list[int]] = [], []
    for phase, longest_ns in zip(sent.phases, sent.longest_ns, strict=False):
        if longest_ns and not phase.times_last:
            overruns_ns[phase.high].append(longest_ns - phase.hold_ns)
    return any(3 * sorted(ns)[(len(ns) - 1) // 2] > 2 * spare_ns for ns in overruns_ns if ns)
