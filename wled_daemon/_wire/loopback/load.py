"""Limits the CPU time that counting edges takes while pulses are being sent.

Each pulse raises an interrupt on the loopback, an input that is wired to the chip's control line.
On a slow CPU, those interrupts can make the pulses too long for the chip.
"""

from enum import IntEnum

from wled_daemon._wire.pin import Sent

# After this many bursts in a row whose pulses were nearly too long (see `_is_stretched`), `Load`
# switches to a cheaper `Mode`. A mode that has not worked yet is dropped after one such burst.
_STRETCHED_LIMIT = 3
# A burst is late if one of its lows or highs exceeds the chip's time limit. Once a late burst has
# directly followed another this many times, `Load` switches to a cheaper `Mode`.
_REPEATED_LATE_LIMIT = 3
# After this many bursts in a row within the chip's time limits, earlier late bursts are forgotten.
_IN_TIME_TO_FORGET = 100


class Mode(IntEnum):
    """How interrupts for edges are handled while pulses are sent, from most CPU time to least."""

    EVENTS = 0  # The kernel's interrupt thread runs between the edges, and reports each one.
    # The sending thread outranks the interrupt thread. The kernel then reports one event after the
    # burst, with the count of edges.
    COUNT = 1
    OFF = 2  # There are no interrupts during a burst.


class Load:
    """Chooses how edge interrupts are handled (the `Mode`), from the timing of past bursts.

    The choice rests on the median length of the lows and highs. Interrupts raise that median, and a
    single stall of the CPU does not. Once a cheaper mode has worked, a costlier mode is never tried
    again, because each failed try would make the light flicker.
    """

    def __init__(self) -> None:
        self.mode = self._last_working = Mode.EVENTS
        # How many more bursts with nearly overlong pulses it takes to switch to a cheaper mode.
        self._stretched_left = 1
        # How often a burst exceeded a time limit right after another burst had done so.
        self._repeated_late = 0
        self._in_time = _IN_TIME_TO_FORGET  # Bursts in a row that kept all time limits.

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
        """Keep the current mode if the write succeeded. Otherwise restore the last working mode.

        A write that failed even in the cheaper modes did not fail because of the interrupts.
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
