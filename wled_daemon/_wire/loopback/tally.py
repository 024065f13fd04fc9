"""Sorts the kernel's edge events into those of a burst and strays, which we did not send."""

import time
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from wled_daemon._wire.pin import Sent

# How long to wait for events from a late interrupt thread. It is short because the chip may show a
# wrong level meanwhile.
_EVENT_WAIT_S = 0.001
# How long after edges that were not reported one by one an event may still be ours, and so is no
# stray.
_GRACE_NS = 2_000_000
_PUNCTUAL_NS = 10_000  # The longest usual delay from the end of a GPIO write to its interrupt.


class EdgeEvent(NamedTuple):
    """The kernel's report of one rising edge, or of several that it has merged."""

    timestamp_ns: int
    seqno: int  # The kernel's running count of edges, which wraps at 2**32.


class Verdict(Enum):
    """The result of comparing the kernel's events with the burst that was sent."""

    CONFIRMED = auto()  # Exactly the burst's edges arrived.
    INCONCLUSIVE = auto()  # The events could mean the right number of edges, or another.
    EDGE_LOST = auto()  # One edge is missing, and the events are otherwise as expected.
    CONTRADICTED = auto()  # The events are wrong in a way that one lost edge does not explain.


class Tally:
    """Counts the loopback's edges, to judge each burst and to detect stray edges.

    `read(timeout_s)` waits up to that long for events, and returns all that the kernel holds.
    """

    def __init__(self, read: Callable[[float], list[EdgeEvent]]) -> None:
        self.strayed = False  # Whether a stray edge was seen. The caller clears it.
        self.stray_ns = 0  # The time of the last stray edge.
        self._read = read
        self._seqno = 0
        self._caught_up = True  # False while edges of an earlier burst may still be counted.
        self._ours_until_ns = 0  # Events up to this time are not strays.

    def read_events(self) -> None:
        """Read the events that have come since the last burst, and note any stray edge."""
        # Read only once. That empties the kernel's buffer, and a loop might never end on a noisy
        # input.
        if events := self._read(0):
            self._skip(events[-1])

    def expect_own_edges(self) -> None:
        """Treat the events of the next moment as ours, not as strays.

        Call it after driving the line or setting up its interrupt without counting the edges.
        """
        self._ours_until_ns = time.monotonic_ns() + _GRACE_NS
        self._caught_up = False

    def judge(self, sent: Sent) -> Verdict:
        """Check whether exactly the burst's rising edges arrived, and in time."""
        pulses = len(sent.rises)
        events, counted = self._collect(sent.before_ns[0], pulses)
        # Find the fewest edges that the events can stand for. The kernel counts edges in the hard
        # interrupt and reports them from a thread. A late thread merges events but keeps the count.
        # A thread that races with the next interrupt runs once more and counts an edge that never
        # was, which it can do for any event but the first.
        at_least = len(events)
        if events and self._caught_up:
            at_least = max(at_least, counted - (len(events) - 1))
        self.expect_own_edges()
        self._caught_up = counted >= pulses

        if counted == pulses - 1 and (len(events) < counted or _punctual(events, sent)):
            return Verdict.EDGE_LOST
        if not at_least <= pulses <= counted:
            return Verdict.CONTRADICTED
        if at_least < counted:
            return Verdict.INCONCLUSIVE
        # Check the timing only if each edge has its own event: a merged event carries the time of
        # any one of its edges.
        if len(events) == pulses:
            self._ours_until_ns = 0
            if not _in_time(events, sent):
                return Verdict.CONTRADICTED
        return Verdict.CONFIRMED

    def _collect(self, start_ns: int, pulses: int) -> tuple[list[EdgeEvent], int]:
        """Read and return the burst's events, and the number of edges that the kernel counted."""
        events: list[EdgeEvent] = []
        counted = 0
        for _ in range(pulses + 1):
            batch = self._read(_EVENT_WAIT_S)
            for event in batch:
                if event.timestamp_ns < start_ns:
                    self._skip(event)
                    continue
                events.append(event)
                counted += (event.seqno - self._seqno) % 2**32
                self._seqno = event.seqno
            if not batch or counted >= pulses:
                break
        return events, counted

    def _skip(self, event: EdgeEvent) -> None:
        """Pass over an event from outside a burst, and note it as a stray unless it may be ours."""
        self._seqno = event.seqno
        if event.timestamp_ns > self._ours_until_ns:
            self.strayed, self.stray_ns = True, event.timestamp_ns


def _punctual(events: list[EdgeEvent], sent: Sent) -> bool:
    """Return whether each event came promptly after one of the burst's rising edges.

    If interrupts come late, a missing edge may have been missed by them, not lost on the wire.
    """
    rises = iter(sent.rises)
    return all(
        any(sent.before_ns[n] <= at_ns <= sent.after_ns[n] + _PUNCTUAL_NS for n in rises)
        for at_ns, _ in events
    )


def _in_time(events: list[EdgeEvent], sent: Sent) -> bool:
    """Return whether each event follows the last within the limits of one high and one low."""
    return all(
        later.timestamp_ns - event.timestamp_ns
        <= (sent.phases[n].max_ns or sent.longest_ns[n]) + sent.phases[n + 1].max_ns
        for n, event, later in zip(sent.rises, events, events[1:], strict=False)
    )
