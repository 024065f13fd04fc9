"""Holds the emitter's account of a burst against the edges that the kernel saw on a second pin."""

import logging
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple, Protocol

_log = logging.getLogger(__name__)

_PATIENCE_S = 0.001  # For a late interrupt thread. A wrong level may be showing meanwhile.
_STRIKES = 3  # Contradictions in one write after which the jumper is blamed, not the burst.
_CALM = 100  # Confirmations in a row after which a new fault earns a new warning.


class Event(NamedTuple):
    timestamp_ns: int
    seqno: int


class Input(Protocol):
    def loopback_high(self) -> bool: ...
    def loopback_events(self, timeout_s: float) -> list[Event]: ...


class Verdict(Enum):
    CONFIRMED = auto()
    CONTRADICTED = auto()
    INCONCLUSIVE = auto()


class Loopback:
    def __init__(self, pin: Input, light: str, line: str) -> None:
        self._pin = pin
        self._light = light
        self._line = line
        self._seqno = 0
        self._caught_up = True  # False while edges of an earlier burst may still be reported.
        self._trusted = True
        self._strikes = 0
        self._calm = _CALM

    def begin_write(self) -> None:
        self._strikes = 0

    def is_high(self) -> bool:
        return self._pin.loopback_high()

    def discard_events(self) -> None:
        # One read holds the kernel's whole buffer, and a noisy input must not keep us here.
        if events := self._pin.loopback_events(0):
            self._seqno = events[-1].seqno

    def judge_burst(self, start_ns: int, pulses: int, gap_max_ns: int) -> Verdict:
        """Did exactly `pulses` rising edges arrive, none more than `gap_max_ns` after the last?"""
        events, counted = self._collect(start_ns, pulses)
        # Edges are counted in the hard interrupt and reported by a thread. A late thread merges
        # events but keeps the count. A thread that races with the next interrupt runs once more
        # and counts an edge that never was, which it can do for any event but the first.
        at_least = len(events)
        if events and self._caught_up:
            at_least = max(at_least, counted - (len(events) - 1))
        self._caught_up = counted >= pulses

        if not at_least <= pulses <= counted:
            return Verdict.CONTRADICTED
        if at_least < counted:
            return Verdict.INCONCLUSIVE if self.is_high() else Verdict.CONTRADICTED
        # A merged event carries the time of any one of its edges, so only a full set is timed.
        gaps = (b.timestamp_ns - a.timestamp_ns for a, b in pairwise(events))
        if len(events) == pulses and any(gap > gap_max_ns for gap in gaps):
            return Verdict.CONTRADICTED
        self._confirm()
        return Verdict.CONFIRMED

    def believe_contradiction(self, jumper_missing: bool = False) -> bool:
        """Whether to write again. A bad jumper must not cost more than a few bursts."""
        if self._trusted and self._strikes < _STRIKES and not jumper_missing:
            self._strikes += 1
            return True
        if self._calm >= _CALM:
            _log.warning(
                "%s: the loopback %s does not follow the line; check the jumper."
                " Until it does, writes are checked by the clock alone",
                self._light,
                self._line,
                extra={"WLED_LIGHT": self._light},
            )
        self._trusted = False
        self._calm = 0
        return False

    def _confirm(self) -> None:
        self._trusted = True
        self._calm += 1

    def _collect(self, start_ns: int, pulses: int) -> tuple[list[Event], int]:
        """The burst's events, and how many edges the kernel counted."""
        events: list[Event] = []
        counted = 0
        for _ in range(pulses + 1):
            batch = self._pin.loopback_events(_PATIENCE_S)
            for event in batch:
                if event.timestamp_ns >= start_ns:
                    events.append(event)
                    counted += (event.seqno - self._seqno) % 2**32
                self._seqno = event.seqno
            if not batch or counted >= pulses:
                break
        return events, counted
