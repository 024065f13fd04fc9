"""Counts the brightness changes for which the daemon had to send the chip's pulses twice."""

import random
import time
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

# The number of warm-up changes of brightness, which are left out of the totals. The daemon may use
# these first changes to learn the board's timing.
LEARNING = 20


@dataclass
class Changes:
    """Totals for a series of brightness changes. `repeated` counts the changes that were resent."""

    repeated: int = 0
    verifications: Counter = field(default_factory=Counter)
    # For each change, the time from the D-Bus call to the first edge on the pin.
    delays_ns: list = field(default_factory=list)


def change_levels(light, pin, count):
    """Make `count` changes to random brightness levels above 0. Return the totals, as `Changes`.

    The changes are about 50 ms apart. `pin` is an Observer, which checks that each change ends at
    the right LED current.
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
            # A gap of 500 µs or more between edges shows that a second burst of pulses was sent.
            # Before resending, the daemon waits that long for the chip to settle.
            changes.repeated += any(b.ns - a.ns >= 500_000 for a, b in pairwise(pin.edges))
            changes.verifications[light["Verification"]] += 1
            changes.delays_ns.append(pin.edges[0].ns - called_ns)
    return changes
