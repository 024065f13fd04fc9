"""Works out how exact a capture's times are."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from wled_daemon._capture.capture import Capture, SignalChange

# Analysers' usual rates whose period is no whole number of ns, so that their times are rounded.
_UNEVEN_MHZ = (3, 6, 12, 16, 24, 32, 48)


class Sampling(NamedTuple):
    period_ns: float
    source: Literal["stated", "edges", "timescale"]  # What showed it.
    grid_ns: int = 0  # Unless it was stated: the longest period that the edges allow.


def find_sampling(capture: Capture, edges: Sequence[SignalChange], stated_ns: float) -> Sampling:
    """`edges` are the first of one signal. `stated_ns` is the user's word, or 0."""
    if period_ns := stated_ns or capture.sample_ns:
        sampling = Sampling(period_ns, "stated")
    else:
        lengths_ns = (b.at_ns - a.at_ns for a, b in pairwise(edges[1:]))
        sampling = Sampling(_grid_ns(edges), "edges", math.gcd(*lengths_ns) if edges[4:] else 0)
    if capture.tick_ns > sampling.period_ns:
        return sampling._replace(period_ns=float(capture.tick_ns), source="timescale")
    return sampling


def _grid_ns(edges: Sequence[SignalChange]) -> float:
    """The sample period, or 0 if it does not show.

    Sampled edges lie on a grid, and phases that should be equal differ by one step of it. A
    waveform that was written in round numbers has the grid alone.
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
