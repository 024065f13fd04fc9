"""Counts the level changes that take a second burst, from the wire module's edge log."""

import random
import time
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

# The first changes, which are not counted: the daemon may use them to learn the board's timing.
LEARNING = 20


@dataclass
class Changes:
    """The totals of a run of level changes. `repeated` counts those that took a second burst."""

    repeated: int = 0
    verifications: Counter = field(default_factory=Counter)
    delays_ns: list = field(default_factory=list)  # The time from each call to its first edge.


def change_levels(light, pin, count):
    """Make `count` random changes between lit levels, about 50 ms apart, and return the totals.

    `pin` is an Observer, which checks that each change ends at the right current.
    """
    chance, changes, level = random.Random(count), Changes(), light["Brightness"]
    levels = range(1, light["MaxBrightness"] + 1)
    for turn in range(-LEARNING, count):
        level = chance.choice([other for other in levels if other != level])
        time.sleep(chance.uniform(0.04, 0.06))
        pin.look()
        called_ns = time.monotonic_ns()
        assert light.SetBrightness(level) == level
        pin.assert_at(level)
        if turn >= 0:
            # A gap of 500 µs is a wait for a latch or a shutdown, so a second burst followed it.
            changes.repeated += any(b.ns - a.ns >= 500_000 for a, b in pairwise(pin.edges))
            changes.verifications[light["Verification"]] += 1
            changes.delays_ns.append(pin.edges[0].ns - called_ns)
    return changes
