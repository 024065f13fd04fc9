"""Lists a machine's GPIO lines in few words, for whoever has named one that is not there."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

_MOST_SHOWN = 12


class ChipLines(NamedTuple):
    label: str
    size: int
    names: list[str]  # Of those that have one.


def lines_on_offer(chips: list[ChipLines]) -> str:
    by_offset = f"CHIP:OFFSET, where {chips_on_offer(chips)}"
    if not (runs := _runs(name for chip in chips for name in chip.names)):
        return f"no line has a name here, so write {by_offset}"
    return f"name the one that is wired, out of {_shortened(runs)}; or write {by_offset}"


def chips_on_offer(chips: list[ChipLines]) -> str:
    offers = [f"{chip.label!r} (0 to {chip.size - 1})" for chip in chips]
    return f"the chips and their offsets are {_shortened(offers)}"


def _runs(names: Iterable[str]) -> list[str]:
    """Such as 'GPIO0 to GPIO27'. The longest come first, since a header's pins are among them."""
    numbered, runs = [], []
    for name in dict.fromkeys(names):
        if match := re.fullmatch("(.*?)([0-9]+)", name):
            numbered.append((match[1], int(match[2]), name))
        elif name not in ("-", "NC"):  # Device trees call unconnected lines so.
            runs.append([name])
    # Within a run, the number and the place in the list rise together.
    places = enumerate(sorted(numbered))
    for _, run in groupby(places, key=lambda it: (it[1][0], it[1][1] - it[0])):
        runs.append([name for _, (_, _, name) in run])
    runs.sort(key=len, reverse=True)
    return [f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in runs]


def _shortened(items: list[str]) -> str:
    more = len(items) - _MOST_SHOWN
    return ", ".join(items[:_MOST_SHOWN]) + (f" and {more} more" if more > 0 else "")
