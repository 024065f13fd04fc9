"""Schedules bursts of pulses so that they avoid the kernel's timer interrupt (the tick).

On some boards, a tick during a burst makes a pulse too long for the chip. Ticks come at a fixed
period, so the time of one tick predicts all later ones.
"""

import time
from collections import deque
from collections.abc import Collection

from wled_daemon._wire.pin import Guard, Sent

_CLOCK_MONOTONIC_COARSE = 6  # This clock's resolution is the time between two ticks.

# How many bursts at start-up always wait for a timer tick, to measure how long a tick takes.
_FIRST_MEASUREMENTS = 3
_SAMPLES = 5  # How many recent measurements KernelTick keeps of each quantity.
# A timer tick can take this many times its usual length if the kernel has expired timers to handle.
_BUSY_TICK_FACTOR = 2
# A safety margin for errors in the predicted times of a timer tick and of a burst's start.
_SLACK_NS = 100_000
# `_harm_score` measures how often timer ticks make a low or high too long. An overlong low or high
# adds 1 if a tick fell inside it, and otherwise subtracts 1. At this score or above, bursts avoid
# timer ticks even if the ticks are short.
_HARMFUL_SCORE = 2
# If this many bursts in a row had an overlong low or high, the next burst always waits for a timer
# tick. Observing that tick also corrects the prediction of later ticks.
_LATE_IN_A_ROW = 2


class KernelTick:
    """Learns when the kernel's timer ticks come, and whether they make pulses too long."""

    def __init__(self) -> None:
        self._period_ns = round(1e9 * time.clock_getres(_CLOCK_MONOTONIC_COARSE))
        self._seen_ns = 0  # The start time of the last measured timer tick.
        self._ticks_measured = 0
        self._costs_ns: deque[int] = deque(maxlen=_SAMPLES)  # How long recent ticks took.
        # For each recent burst, the smallest margin of any low or high to its time limit.
        self._rooms_ns: deque[int] = deque(maxlen=_SAMPLES)
        # For each recent burst, how much longer than planned a low or high lasted on average.
        self._overheads_ns: deque[int] = deque(maxlen=_SAMPLES)
        self._harm_score = 0  # Rises when a tick falls inside an overlong low or high.
        self._late_in_a_row = 0
        self._harms = True

    def guard(self, holds_ns: int, phases: int) -> Guard:
        """Return the Guard that tells the next burst whether to wait until a timer tick has passed.

        `phases` is the number of lows and highs before the burst's last edge. `holds_ns` is their
        planned total length.
        """
        if self._ticks_measured < _FIRST_MEASUREMENTS or self._late_in_a_row >= _LATE_IN_A_ROW:
            return Guard(self._seen_ns, self._period_ns, self._period_ns)
        if not phases or not self._harms:
            return Guard()
        length_ns = holds_ns + phases * max(self._overheads_ns, default=0)
        # The burst outlasts the time between two timer ticks, so waiting cannot avoid a tick.
        if length_ns >= self._period_ns:
            return Guard()
        return Guard(self._seen_ns, self._period_ns, length_ns + length_ns // 8 + _SLACK_NS)

    def learn(self, sent: Sent, holds_ns: int) -> None:
        """Record a sent burst's timing, and decide again whether bursts must avoid timer ticks."""
        self._note(sent, holds_ns)
        self._harms = (
            self._harm_score >= _HARMFUL_SCORE
            or not (self._rooms_ns and self._costs_ns)
            or _BUSY_TICK_FACTOR * _median(self._costs_ns) > _median(self._rooms_ns)
        )

    def _note(self, sent: Sent, holds_ns: int) -> None:
        """Record the measurements from one burst.

        If the burst waited for a timer tick, record the tick's time and length. If a low or high
        was too long, update `_harm_score`. If none was too long, record the burst's time margin.
        """
        if sent.tick_cost_ns:
            self._ticks_measured += 1
            self._seen_ns = sent.tick_ns or self._seen_ns
            self._costs_ns.append(sent.tick_cost_ns)
        if sent.late_ns:
            self._late_in_a_row += 1
            length_ns = sent.longest_ns[sent.before_ns.index(sent.late_ns)]
            # Check whether a timer tick fell inside the low or high that lasted too long. Skip the
            # check if that low or high was very long, because it may then contain a tick by chance.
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
