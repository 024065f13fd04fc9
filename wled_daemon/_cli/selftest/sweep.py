"""Steps a light up and down through its levels, and collects the daemon's write statistics."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.output import is_kernel
from wled_daemon._errors import RequestError, WledError

_ROUND_S = 1.5  # The time for one round up and down, slow enough for the eye to follow.
# A kernel backlight is tested in only this many steps from off to full brightness, because the
# daemon writes to a kernel driver at most 60 times a second.
_KERNEL_STEPS = 32


@dataclass
class Sweep:
    """The statistics of the writes made while the selftest stepped a light through its levels."""

    writes: int = 0
    retries: int = 0
    failures: int = 0
    # The D-Bus property Loopback at the end of the test. It tells whether the jumper wire that
    # reads the pulses back is working.
    loopback: str = "none"
    phase_counts: list[int] = field(default_factory=list)
    verifications: Counter[str] = field(default_factory=Counter)
    # The levels that came out brighter than requested. This happens on a chip with two groups of
    # LEDs, if the chip cannot combine the requested level with the other group's level.
    lifted: set[int] = field(default_factory=set)
    errors: Counter[str] = field(default_factory=Counter)


def sweep(client: Client, rounds: int, progress: Callable[[float, str], None]) -> Sweep:
    """Step the light up and down `rounds` times, and return the statistics.

    `progress` is called after each step, with the fraction done and a text such as "level 3".
    """
    first = light = client.properties()
    rising = _levels_to_test(light)
    levels = [*rising[:-1], *rising[:0:-1]]
    result = Sweep()
    for step in range(rounds * len(levels)):
        level = levels[step % len(levels)]
        try:
            client.call("SetBrightness", "u", level)
        except RequestError as error:
            result.errors[str(error)] += 1
        writes, light = light["Statistics"]["writes"], client.properties()
        if light["Statistics"]["writes"] < writes or light["Levels"] != first["Levels"]:
            raise WledError("the daemon was restarted or reloaded meanwhile; run the test again")
        if light["Statistics"]["writes"] > writes:
            result.verifications[light["Verification"]] += 1
        if light["Brightness"] > light["Target"] == level:
            result.lifted.add(level)
        progress((step + 1) / (rounds * len(levels)), f"level {level}")
        time.sleep(_ROUND_S / len(levels))

    result.writes, result.retries, result.failures = (
        light["Statistics"][key] - first["Statistics"][key]
        for key in ("writes", "retries", "failures")
    )
    result.loopback = light["Loopback"]
    counts = zip(first["PhaseHistogram"], light["PhaseHistogram"], strict=True)
    result.phase_counts = [after - before for before, after in counts]
    return result


def _levels_to_test(light: Properties) -> list[int]:
    """Return the brightness levels to test, in rising order.

    A chip is tested at every level, because each level takes a different series of pulses. A kernel
    driver handles all levels alike, so an evenly spaced sample is enough.
    """
    top = light["MaxBrightness"]
    if not is_kernel(light):
        return list(range(top + 1))
    return sorted({1, *(top * n // _KERNEL_STEPS for n in range(_KERNEL_STEPS + 1))})
