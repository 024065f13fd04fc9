"""Describes a burst of pulses as data: a series of highs and lows, each with its time limits."""

import struct
from functools import lru_cache
from typing import NamedTuple

from wled_daemon._chips.chip import Timing

# The shortest time for which the line is held high or low. This is far above the chips' minimum of
# 0.3 µs, because a Raspberry Pi 5's GPIO sits behind PCIe, which can bunch writes together.
HOLD_NS = 3_000
# Extra time added when waiting for the chip to apply pulses or to shut down. The margin covers the
# delay before a GPIO write reaches the pin.
MARGIN_NS = 10_000


class Phase(NamedTuple):
    """One low or one high on the line. The fields are those of `struct phase` in _burst.c."""

    high: bool
    hold_ns: int  # The least time for which the level is held.
    # The longest time allowed, or 0 for no limit. The phase counts as too long unless it certainly
    # ended within this time.
    max_ns: int = 0
    # Lengthens this phase in proportion to the previous one, as an EasyScale 1 bit requires. The
    # time added to `hold_ns` is `times_last` * min(the previous phase's length, `max_ns`).
    times_last: int = 0
    # A second limit on this phase's length: the previous phase's length divided by this number. For
    # example, 2 allows half as long as the previous phase. 0 means no such limit.
    parts_of_last: int = 0


class Waveform:
    """The phases (highs and lows) of one burst of pulses. Each phase begins with an edge.

    After the burst, the line stays at the last phase's level. The `hold_ns` of that last phase
    gives the chip time to settle. If any phase lasts too long, the sender abandons the burst.
    `safe` is the phase with which an abandoned burst ends: the sender continues until the line is
    at the level `safe.high`, and holds that level for `safe.hold_ns`.
    """

    def __init__(self, phases: tuple[Phase, ...], safe: Phase) -> None:
        self.phases = phases
        self.safe = safe
        # The shortest possible time from the first edge to the last.
        self.holds_ns = sum([phase.hold_ns for phase in phases[:-1]])
        self.packed = b"".join(map(_packed, (safe, *phases)))  # The form that _burst.c reads.


@lru_cache(maxsize=256)
def _packed(phase: Phase) -> bytes:
    return struct.pack("5q", *phase)


def steady_phase(timing: Timing, high: bool) -> Phase:
    """Return a long high, which makes the chip apply pulses, or a long low, which shuts it off."""
    if not high:
        return Phase(False, timing.off_ns + MARGIN_NS)
    return Phase(True, timing.latch_ns + MARGIN_NS if timing.latch_ns else shortest_hold_ns(timing))


@lru_cache(maxsize=64)
def pulse_train(timing: Timing, pulses: int, waking: bool) -> Waveform:
    """Return a waveform of `pulses` rising edges, ending in a high that lets the chip apply them.

    `waking` means that the chip is shut down. The line is then already low, so the waveform begins
    with a rising edge.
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
