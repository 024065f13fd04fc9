"""Learns whether the kernel's tick makes a phase late on this board, and keeps bursts clear of it.

Ticks come at a fixed period, so one that has been seen tells when all later ones are due.
"""

import time
from collections import deque
from collections.abc import Collection

from wled_daemon._wire.pin import Guard, Sent

_CLOCK_MONOTONIC_COARSE = 6  # Its resolution is the tick's period.

_FIRST_LOOKS = 3  # So many bursts wait for a tick on any board, to measure it.
_SAMPLES = 5
_BUSY_TICK = 2  # One that has timers to run takes up to this many times as long as the usual one.
_SLACK_NS = 100_000  # For the time at which a tick was seen, and for a burst's start.
_PROOF = 2  # Late phases with a tick in them, less those without, that overrule the measurement.
_LATE_IN_A_ROW = 2  # After these the next burst waits in any case, and so finds the tick anew.


class KernelTick:
    def __init__(self) -> None:
        self._period_ns = round(1e9 * time.clock_getres(_CLOCK_MONOTONIC_COARSE))
        self._seen_ns = 0
        self._looks = 0
        self._costs_ns: deque[int] = deque(maxlen=_SAMPLES)
        self._rooms_ns: deque[int] = deque(maxlen=_SAMPLES)
        self._overheads_ns: deque[int] = deque(maxlen=_SAMPLES)  # For each phase, beyond its hold.
        self._blame = 0
        self._late_in_a_row = 0
        self._harms = True

    def guard(self, holds_ns: int, phases: int) -> Guard:
        """For a burst with so many phases before its last edge, and that sum of their holds."""
        if self._looks < _FIRST_LOOKS or self._late_in_a_row >= _LATE_IN_A_ROW:
            return Guard(self._seen_ns, self._period_ns, self._period_ns)
        if not phases or not self._harms:
            return Guard()
        length_ns = holds_ns + phases * max(self._overheads_ns, default=0)
        if length_ns >= self._period_ns:  # A tick falls inside it wherever it starts.
            return Guard()
        return Guard(self._seen_ns, self._period_ns, length_ns + length_ns // 8 + _SLACK_NS)

    def learn(self, sent: Sent, holds_ns: int) -> None:
        self._note(sent, holds_ns)
        self._harms = (
            self._blame >= _PROOF
            or not (self._rooms_ns and self._costs_ns)
            or _BUSY_TICK * _median(self._costs_ns) > _median(self._rooms_ns)
        )

    def _note(self, sent: Sent, holds_ns: int) -> None:
        if sent.tick_cost_ns:
            self._looks += 1
            self._seen_ns = sent.tick_ns or self._seen_ns
            self._costs_ns.append(sent.tick_cost_ns)
        if sent.late_ns:
            self._late_in_a_row += 1
            length_ns = sent.longest_ns[sent.before_ns.index(sent.late_ns)]
            # A long stall may well hold a tick by chance.
            if length_ns < self._period_ns // 8:
                due_in_ns = (self._seen_ns + _SLACK_NS // 2 - sent.late_ns) % self._period_ns
                change = 1 if due_in_ns <= length_ns + _SLACK_NS // 2 else -1
                self._blame = min(max(self._blame + change, 0), 2 * _PROOF)
            return
        self._late_in_a_row = 0
        if phases := len(sent.before_ns) - 1:
            self._rooms_ns.append(sent.room_ns)
            self._overheads_ns.append((sent.before_ns[-1] - sent.before_ns[0] - holds_ns) // phases)


def _median(values: Collection[int]) -> int:
    return sorted(values)[len(values) // 2]
