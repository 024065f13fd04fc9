"""Lists a machine's GPIO lines, for the error message shown when a config names an unknown line."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

_MOST_SHOWN = 12


class ChipLines(NamedTuple):
    """A GPIO chip's label, its number of lines, and their names."""

    label: str
    size: int
    names: list[str]  # Lines without a name are left out.


def lines_on_offer(chips: list[ChipLines]) -> str:
    """Return advice that lists the valid line names and explains the CHIP:OFFSET notation."""
    by_offset = f"CHIP:OFFSET, where {chips_on_offer(chips)}"
    if not (runs := _runs(name for chip in chips for name in chip.names)):
        return f"no line has a name here, so write {by_offset}"
    return f"name the one that is wired, out of {_shortened(runs)}; or write {by_offset}"


def chips_on_offer(chips: list[ChipLines]) -> str:
    """Return a clause that lists the GPIO chips and their ranges of offsets."""
    offers = [f"{chip.label!r} (0 to {chip.size - 1})" for chip in chips]
    return f"the chips and their offsets are {_shortened(offers)}"


def _runs(names: Iterable[str]) -> list[str]:
    """Collapse consecutively numbered names into ranges, such as 'GPIO0 to GPIO27'.

    The longest ranges come first, because those are likely to include the board's header pins.
    """
    numbered, runs = [], []
    for name in dict.fromkeys(names):
        if match := re.fullmatch("(.*?)([0-9]+)", name):
            numbered.append((match[1], int(match[2]), name))
        elif name not in ("-", "NC"):  # Device trees give these names to unconnected lines.
            runs.append([name])
    # Find runs of consecutive numbers. Within a run such as GPIO4, GPIO5, GPIO6, both the number
    # and the index in the sorted list rise by 1. So group by the prefix and by number minus index.
    places = enumerate(sorted(numbered))
    for _, run in groupby(places, key=lambda it: (it[1][0], it[1][1] - it[0])):
        runs.append([name for _, (_, _, name) in run])
    runs.sort(key=len, reverse=True)
    return [f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in runs]


def _shortened(items: list[str]) -> str:
    more = len(items) - _MOST_SHOWN
    return ", ".join(items[:_MOST_SHOWN]) + (f" and {more} more" if more > 0 else "")
