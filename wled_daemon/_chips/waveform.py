"""What goes on the wire, as data: a series of phases, each with its level and its limits."""

import struct
from functools import lru_cache
from typing import NamedTuple

from wled_daemon._chips.chip import Timing

# Far above the chips' 0.3 µs: a Pi 5's GPIO sits behind PCIe, which can bunch writes together.
HOLD_NS = 3_000
# On top of the latch and off timeouts, for a write that is still on its way to the pin.
MARGIN_NS = 10_000


class Phase(NamedTuple):
    """One low or one high. The fields are those of `struct phase` in _burst.c."""

    high: bool
    hold_ns: int  # It lasts at least this long,
    max_ns: int = 0  # and is late if it may have lasted longer than this. 0 allows any length.
    # It is held longer still, by so many times the phase before it, or `max_ns` if that is less.
    times_last: int = 0
    parts_of_last: int = 0  # It is also late unless it fits so many times into the phase before it.


class Waveform:
    """Each phase begins with an edge. The last has no end: its hold is the chip's time to settle.

    After a late phase the sender goes on only until the line is at the level of `safe`, and then
    holds that instead.
    """

    def __init__(self, phases: tuple[Phase, ...], safe: Phase) -> None:
        self.phases = phases
        self.safe = safe
        self.holds_ns = sum([phase.hold_ns for phase in phases[:-1]])  # Before the last edge.
        self.packed = b"".join(map(_packed, (safe, *phases)))  # For _burst.c.


@lru_cache(maxsize=256)
def _packed(phase: Phase) -> bytes:
    return struct.pack("5q", *phase)


def steady_phase(timing: Timing, high: bool) -> Phase:
    """A level that is held until the chip has latched, or has shut down."""
    if not high:
        return Phase(False, timing.off_ns + MARGIN_NS)
    return Phase(True, timing.latch_ns + MARGIN_NS if timing.latch_ns else shortest_hold_ns(timing))


@lru_cache(maxsize=64)
def pulse_train(timing: Timing, pulses: int, waking: bool) -> Waveform:
    """So many rising edges. `waking`: the line is low, so the first edge is one of them."""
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
