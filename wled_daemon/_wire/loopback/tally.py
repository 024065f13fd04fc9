"""Tells the kernel's edge events into those of a burst, and strays that we did not send."""

import time
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from wled_daemon._wire.pin import Sent

_PATIENCE_S = 0.001  # For a late interrupt thread. A wrong level may be showing meanwhile.
_GRACE_NS = 2_000_000  # While the account is open, an event within this time may still be ours.
_PUNCTUAL_NS = 10_000  # From the end of a write to its interrupt.


class EdgeEvent(NamedTuple):
    timestamp_ns: int
    seqno: int


class Verdict(Enum):
    CONFIRMED = auto()
    INCONCLUSIVE = auto()
    EDGE_LOST = auto()  # One edge is missing from an account that is otherwise sound.
    CONTRADICTED = auto()  # The account is wrong in a way that one fault on the wire is not.


class Tally:
    """`read` waits up to so many seconds for events, and returns all that the kernel holds."""

    def __init__(self, read: Callable[[float], list[EdgeEvent]]) -> None:
        self.strayed = False  # Set here, and cleared by whoever deals with it.
        self.stray_ns = 0  # When the last one was.
        self._read = read
        self._seqno = 0
        self._caught_up = True  # False while edges of an earlier burst may still be counted.
        self._ours_until_ns = 0

    def read_events(self) -> None:
        """Take in what has come since the last burst."""
        # One read holds the kernel's whole buffer, and a noisy input must not keep us here.
        if events := self._read(0):
            self._skip(events[-1])

    def excuse(self) -> None:
        """The line has been moved, or its interrupt set up, with no count taken."""
        self._ours_until_ns = time.monotonic_ns() + _GRACE_NS
        self._caught_up = False

    def judge(self, sent: Sent) -> Verdict:
        """Did exactly the burst's rising edges arrive, and in time?"""
        pulses = len(sent.rises)
        events, counted = self._collect(sent.before_ns[0], pulses)
        # Edges are counted in the hard interrupt and reported by a thread. A late thread merges
        # events but keeps the count. A thread that races with the next interrupt runs once more
        # and counts an edge that never was, which it can do for any event but the first.
        at_least = len(events)
        if events and self._caught_up:
            at_least = max(at_least, counted - (len(events) - 1))
        self.excuse()
        self._caught_up = counted >= pulses

        if counted == pulses - 1 and (len(events) < counted or _punctual(events, sent)):
            return Verdict.EDGE_LOST
        if not at_least <= pulses <= counted:
            return Verdict.CONTRADICTED
        if at_least < counted:
            return Verdict.INCONCLUSIVE
        # A merged event carries the time of any one of its edges, so only a full set is timed.
        if len(events) == pulses:
            self._ours_until_ns = 0
            if not _in_time(events, sent):
                return Verdict.CONTRADICTED
        return Verdict.CONFIRMED

    def _collect(self, start_ns: int, pulses: int) -> tuple[list[EdgeEvent], int]:
        """The burst's events, and how many edges the kernel counted."""
        events: list[EdgeEvent] = []
        counted = 0
        for _ in range(pulses + 1):
            batch = self._read(_PATIENCE_S)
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
        self._seqno = event.seqno
        if event.timestamp_ns > self._ours_until_ns:
            self.strayed, self.stray_ns = True, event.timestamp_ns


def _punctual(events: list[EdgeEvent], sent: Sent) -> bool:
    """Whether each came with an edge. Interrupts that come late can also miss an edge."""
    rises = iter(sent.rises)
    return all(
        any(sent.before_ns[n] <= at_ns <= sent.after_ns[n] + _PUNCTUAL_NS for n in rises)
        for at_ns, _ in events
    )


def _in_time(events: list[EdgeEvent], sent: Sent) -> bool:
    """Whether no two are further apart than the high and the low between them may last."""
    return all(
        later.timestamp_ns - event.timestamp_ns
        <= (sent.phases[n].max_ns or sent.longest_ns[n]) + sent.phases[n + 1].max_ns
        for n, event, later in zip(sent.rises, events, events[1:], strict=False)
    )
