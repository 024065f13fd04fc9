"""Sorts the kernel's edge events into the daemon's own pulses and stray edges (noise)."""

import time
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from wled_daemon._wire.pin import Sent

# How long to wait for edge events that the kernel's interrupt thread has not yet delivered. The
# wait is short, because the light may be at a wrong brightness until the pulses are resent.
_EVENT_WAIT_S = 0.001
# The kernel can report the daemon's own edges with a delay. For this long after the daemon has
# driven the line, an unexpected edge event is therefore not treated as noise.
_GRACE_NS = 2_000_000
_PUNCTUAL_NS = 10_000  # An edge's interrupt normally comes within this time of the GPIO write.


class EdgeEvent(NamedTuple):
    """The kernel's report of one rising edge, or of several rising edges merged into one event."""

    timestamp_ns: int
    seqno: int  # The kernel's running count of edges, which wraps at 2**32.


class Verdict(Enum):
    """The result of comparing the kernel's events with the burst that was sent."""

    CONFIRMED = auto()  # The kernel saw all of the burst's edges, and no others.
    INCONCLUSIVE = auto()  # The events do not show whether the number of edges was right.
    EDGE_LOST = auto()  # One edge is missing, and the events are otherwise as expected.
    CONTRADICTED = auto()  # The events are wrong in a way that one lost edge does not explain.


class Tally:
    """Counts the edges on the loopback input, to verify the pulses sent and to detect noise.

    `read(timeout_s)` must wait up to `timeout_s` for edge events, and return all that are queued.
    """

    def __init__(self, read: Callable[[float], list[EdgeEvent]]) -> None:
        # Set when the input sees noise: an edge that the daemon did not send. The caller clears it.
        self.strayed = False
        self.stray_ns = 0  # The time of the last noise edge.
        self._read = read
        self._seqno = 0
        # False while the kernel may still report edges from an earlier burst of pulses.
        self._caught_up = True
        self._ours_until_ns = 0  # Edge events up to this time are not treated as noise.

    def read_events(self) -> None:
        """Read the edge events since the last burst, and note any edge that we did not send."""
        # Read only once. One read empties the kernel's buffer, and on a noisy input a loop might
        # never end.
        if events := self._read(0):
            self._skip(events[-1])

    def expect_own_edges(self) -> None:
        """Treat the edge events of the next _GRACE_NS as caused by the daemon, not by noise.

        Some operations cause edges that `judge` does not count, such as driving the line or turning
        on the input's interrupt. Call this method after any such operation.
        """
        self._ours_until_ns = time.monotonic_ns() + _GRACE_NS
        self._caught_up = False

    def judge(self, sent: Sent) -> Verdict:
        """Check that the kernel saw all of the burst's rising edges on time, and no others."""
        pulses = len(sent.rises)
        events, counted = self._collect(sent.before_ns[0], pulses)
        # Work out `at_least`, the fewest real edges that could have caused these events. The kernel
        # counts edges in the hard interrupt handler, and reports them from a thread. If the thread
        # runs late, several edges share one event, but `counted` is still right. If the thread
        # races with the next interrupt, `counted` gains an edge that never happened. Every event
        # except the first may include one such false edge.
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
        # Check the timing only if each edge has its own event. When the kernel merges several edges
        # into one event, the timestamp may belong to any of those edges.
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
        """Skip an edge event outside a burst. Record it as noise, unless we may have caused it."""
        self._seqno = event.seqno
        if event.timestamp_ns > self._ours_until_ns:
            self.strayed, self.stray_ns = True, event.timestamp_ns


def _punctual(events: list[EdgeEvent], sent: Sent) -> bool:
    """Return whether each edge event came promptly after one of the rising edges that were sent.

    If an event was delayed, the interrupts were running late. The kernel may then have missed an
    edge that did reach the chip.
    """
    rises = iter(sent.rises)
    return all(
        any(sent.before_ns[n] <= at_ns <= sent.after_ns[n] + _PUNCTUAL_NS for n in rises)
        for at_ns, _ in events
    )


def _in_time(events: list[EdgeEvent], sent: Sent) -> bool:
    """Return whether each gap between rising edges is at most the high's limit plus the low's."""
    return all(
        later.timestamp_ns - event.timestamp_ns
        <= (sent.phases[n].max_ns or sent.longest_ns[n]) + sent.phases[n + 1].max_ns
        for n, event, later in zip(sent.rises, events, events[1:], strict=False)
    )
