"""Keeps bursts clear of the kernel's timer interrupt, the tick, where that makes phases late.

Ticks come at a fixed period, so the time of one tick predicts all later ones.
"""

import time
from collections import deque
from collections.abc import Collection

from wled_daemon._wire.pin import Guard, Sent

_CLOCK_MONOTONIC_COARSE = 6  # The clock whose resolution is the tick's period.

# The number of bursts that wait for a tick on any board, to measure how long it takes.
_FIRST_MEASUREMENTS = 3
_SAMPLES = 5  # How many recent measurements of each kind are kept.
_BUSY_TICK_FACTOR = 2  # How many times longer than usual a tick can take if it has timers to run.
_SLACK_NS = 100_000  # The allowance for errors in a tick's measured time and in a burst's start.
# The score at which ticks count as harmful, whatever their measured length. A late phase adds 1 to
# the score if a tick fell inside it, and otherwise subtracts 1.
_HARMFUL_SCORE = 2
# The number of late bursts in a row after which the next one always waits for a tick, which also
# measures the tick's time again.
_LATE_IN_A_ROW = 2


class KernelTick:
    """Learns from sent bursts when ticks come, and whether they make phases late on this board."""

    def __init__(self) -> None:
        self._period_ns = round(1e9 * time.clock_getres(_CLOCK_MONOTONIC_COARSE))
        self._seen_ns = 0  # When the last measured tick began.
        self._ticks_measured = 0
        self._costs_ns: deque[int] = deque(maxlen=_SAMPLES)  # How long recent ticks took.
        self._rooms_ns: deque[int] = deque(maxlen=_SAMPLES)  # The `room_ns` of recent bursts.
        # The mean time by which a phase outlasted its hold, in each recent burst.
        self._overheads_ns: deque[int] = deque(maxlen=_SAMPLES)
        self._harm_score = 0  # The score that is compared with _HARMFUL_SCORE.
        self._late_in_a_row = 0
        self._harms = True

    def guard(self, holds_ns: int, phases: int) -> Guard:
        """Return the Guard that tells the next burst whether to wait for a tick.

        The burst has `phases` phases before its last edge, and their holds add up to `holds_ns`.
        """
        if self._ticks_measured < _FIRST_MEASUREMENTS or self._late_in_a_row >= _LATE_IN_A_ROW:
            return Guard(self._seen_ns, self._period_ns, self._period_ns)
        if not phases or not self._harms:
            return Guard()
        length_ns = holds_ns + phases * max(self._overheads_ns, default=0)
        # Waiting cannot help: a tick falls inside the burst wherever it starts.
        if length_ns >= self._period_ns:
            return Guard()
        return Guard(self._seen_ns, self._period_ns, length_ns + length_ns // 8 + _SLACK_NS)

    def learn(self, sent: Sent, holds_ns: int) -> None:
        """Take the measurements from a sent burst, and decide again whether ticks do harm."""
        self._note(sent, holds_ns)
        self._harms = (
            self._harm_score >= _HARMFUL_SCORE
            or not (self._rooms_ns and self._costs_ns)
            or _BUSY_TICK_FACTOR * _median(self._costs_ns) > _median(self._rooms_ns)
        )

    def _note(self, sent: Sent, holds_ns: int) -> None:
        """Record the tick that a burst waited for, and the burst's late phase or its margins."""
        if sent.tick_cost_ns:
            self._ticks_measured += 1
            self._seen_ns = sent.tick_ns or self._seen_ns
            self._costs_ns.append(sent.tick_cost_ns)
        if sent.late_ns:
            self._late_in_a_row += 1
            length_ns = sent.longest_ns[sent.before_ns.index(sent.late_ns)]
            # Score only short stalls, because a long one may contain a tick by chance.
            if length_ns < self._period_ns // 8:
                due_in_ns = (self._seen_ns + _SLACK_NS // 2 - sent.late_ns) % self._period_ns
                change = 1 if due_in_ns <= length_ns + _SLACK_NS // 2 else -1
                self._harm_score = min(max(self._harm_score + change, 0), 2 * _HARMFUL_SCORE)
            return
        self._late_in_a_row = 0
        if phases := len(sent.before_ns) - 1:
            self._rooms_ns.append(sent.room_ns)
            self._overheads_ns.append((sent.before_ns[-1] - sent.before_ns[0] - holds_ns) // phases)


def _median(values: Collection[int]) -> int:
    return sorted(values)[len(values) // 2]
