"""Works out a capture's sample period, which limits the precision of the recorded times."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from wled_daemon._capture.capture import Capture, SignalChange

# Common sample rates whose period is not a whole number of ns. Times at these rates are rounded.
_UNEVEN_MHZ = (3, 6, 12, 16, 24, 32, 48)


class Sampling(NamedTuple):
    """A capture's sample period, and how it was found."""

    period_ns: float  # The time between two samples.
    source: Literal["stated", "edges", "timescale"]  # Where `period_ns` comes from.
    # The greatest common divisor of the times between edges. 0 if the user or the file stated the
    # sample period, or if there are too few edges.
    grid_ns: int = 0


def find_sampling(capture: Capture, edges: Sequence[SignalChange], stated_ns: float) -> Sampling:
    """Return the sample period: the stated one, or else an estimate from the edges.

    `edges` are the first changes of one signal. `stated_ns` is the period that the user gave, or 0.
    The result is never finer than the file's unit of time.
    """
    if period_ns := stated_ns or capture.sample_ns:
        sampling = Sampling(period_ns, "stated")
    else:
        lengths_ns = (b.at_ns - a.at_ns for a, b in pairwise(edges[1:]))
        sampling = Sampling(_grid_ns(edges), "edges", math.gcd(*lengths_ns) if edges[4:] else 0)
    if capture.tick_ns > sampling.period_ns:
        return sampling._replace(period_ns=float(capture.tick_ns), source="timescale")
    return sampling


def _grid_ns(edges: Sequence[SignalChange]) -> float:
    """Estimate the sample period from the edges' times. Return 0 if they do not show it.

    A period is accepted only if it passes two tests. First, every time between edges is a multiple
    of the period. Second, some highs or lows differ in length by exactly one period, as happens
    when equal pulses are sampled. The first test is not enough: a computer-generated waveform with
    round times passes it without having been sampled.
    """
    phases = {(a.value, b.at_ns - a.at_ns) for a, b in pairwise(edges[1:])}
    whole_ns = math.gcd(*(length_ns for _, length_ns in phases))
    grids = [(whole_ns, 0.0)] if whole_ns > 1 else []
    for step_ns, slack_ns in (*grids, *((1000 / mhz, 1.0) for mhz in _UNEVEN_MHZ)):
        if all(abs(math.remainder(ns, step_ns)) <= slack_ns for _, ns in phases):
            counts = {(value, round(ns / step_ns)) for value, ns in phases}
            if any((value, count + 1) in counts for value, count in counts):
                return step_ns
    return 0
