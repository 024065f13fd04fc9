"""Waveforms, which describe a burst as data: a series of phases with their levels and limits."""

import struct
from functools import lru_cache
from typing import NamedTuple

from wled_daemon._chips.chip import Timing

# The shortest time for which a phase is held. It is far above the chips' minimum of 0.3 µs, because
# a Pi 5's GPIO sits behind PCIe, which can bunch writes together.
HOLD_NS = 3_000
# The time added to the latch and off timeouts, for a GPIO write that has not yet reached the pin.
MARGIN_NS = 10_000


class Phase(NamedTuple):
    """One low or one high on the line. The fields are those of `struct phase` in _burst.c."""

    high: bool
    hold_ns: int  # The least time for which the level is held.
    max_ns: int = 0  # The phase is late if it may have lasted longer than this. 0 is no limit.
    # The hold is extended by this many times the previous phase's length, which counts as `max_ns`
    # at most.
    times_last: int = 0
    # If set, the phase is also late unless it fits this many times into the previous phase.
    parts_of_last: int = 0


class Waveform:
    """The phases of one burst, each of which begins with an edge.

    The last phase has no end: its hold is the time that the chip needs to settle. After a late
    phase the sender continues only until the line is at the level of `safe`, and then holds that
    phase instead.
    """

    def __init__(self, phases: tuple[Phase, ...], safe: Phase) -> None:
        self.phases = phases
        self.safe = safe
        # The sum of the holds before the last edge.
        self.holds_ns = sum([phase.hold_ns for phase in phases[:-1]])
        self.packed = b"".join(map(_packed, (safe, *phases)))  # The form that _burst.c reads.


@lru_cache(maxsize=256)
def _packed(phase: Phase) -> bytes:
    return struct.pack("5q", *phase)


def steady_phase(timing: Timing, high: bool) -> Phase:
    """Return a high that lasts until the chip has latched, or a low until it has shut down."""
    if not high:
        return Phase(False, timing.off_ns + MARGIN_NS)
    return Phase(True, timing.latch_ns + MARGIN_NS if timing.latch_ns else shortest_hold_ns(timing))


@lru_cache(maxsize=64)
def pulse_train(timing: Timing, pulses: int, waking: bool) -> Waveform:
    """Return the waveform with `pulses` rising edges, which ends high until the chip has latched.

    With `waking` the line is already low, so the waveform begins with a rising edge.
    """
    hold_ns, settled = shortest_hold_ns(timing), steady_phase(timing, True)
    low, high = Phase(False, hold_ns, timing.low_max_ns), Phase(True, hold_ns, timing.high_max_ns)
    phases = (*(low, high) * (pulses - 1), low, settled)
    if waking:
        first = phases[1]
        needed_ns = timing.first_high_min_ns + HOLD_NS
        phases = (first._replace(hold_ns=max(first.hold_ns, needed_ns)), *phases[2:])
    return Waveform(phases, safe=settled)


def shortest_hold_ns(timing: Timing) -> int:
    return max(HOLD_NS, timing.phase_min_ns)
