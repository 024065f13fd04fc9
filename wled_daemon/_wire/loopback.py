"""Holds the emitter's account of a burst against the edges that the kernel saw on a second pin."""

import logging
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple, Protocol

_log = logging.getLogger(__name__)

_PATIENCE_S = 0.001  # For a late interrupt thread. A wrong level may be showing meanwhile.
_STRIKES = 3  # Contradictions in one write after which the jumper is blamed, not the burst.
_CALM = 100  # Confirmations in a row after which a new fault earns a new warning.
_LATE_BURSTS = 4  # In one write, after which the loopback's own interrupts are blamed.
_LONGEST_PAUSE = 63  # Writes without those interrupts, before they get another chance.


class Event(NamedTuple):
    timestamp_ns: int
    seqno: int


class Input(Protocol):
    def loopback_high(self) -> bool: ...
    def loopback_events(self, timeout_s: float) -> list[Event]: ...
    def loopback_interrupts(self, enabled: bool) -> None: ...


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
        self.listening = True  # Whether edges raise interrupts, and so can be judged.
        self._late_bursts = 0
        self._pause = self._next_pause = 0
        self._has_paused = False

    def begin_write(self) -> None:
        self._strikes = self._late_bursts = 0
        if self._pause:
            self._pause -= 1
        elif not self.listening:
            self._listen(True)

    def note_late_burst(self) -> None:
        """On a slow CPU the interrupts stretch the phases. A check must not darken the panel."""
        self._late_bursts += 1
        if self._late_bursts < _LATE_BURSTS:
            return
        self._listen(False)
        self._pause = self._next_pause
        self._next_pause = min(2 * self._next_pause + 1, _LONGEST_PAUSE)
        if not self._has_paused:
            self._has_paused = True
            self._warn("bursts run late, maybe through the interrupts of %s. While they do")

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
            self._warn("the loopback %s does not follow the line; check the jumper. Until it does")
        self._trusted = False
        self._calm = 0
        return False

    def _confirm(self) -> None:
        self._trusted = True
        self._calm += 1
        self._next_pause //= 2

    def _listen(self, listening: bool) -> None:
        self._pin.loopback_interrupts(listening)
        self.listening = listening
        self._caught_up = False

    def _warn(self, cause: str) -> None:
        message = f"%s: {cause}, writes are checked by the clock alone"
        _log.warning(message, self._light, self._line, extra={"WLED_LIGHT": self._light})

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
