"""Helpers that set random levels while both CPUs are busy, for a test and a benchmark."""

import random
import subprocess
from collections import Counter
from contextlib import contextmanager

from tests.support.datasheets import case
from tests.support.service import NAME, CallError, wait_until

CIRCUITS = ["AAT3104-2", "AAT1231-1+sel_line=AUX", "AAT3132", "AAT2803"]


@contextmanager
def busy_cpus():
    """Keep two busy loops running during the `with` block."""
    # Run the loops under `nice`, or the calling test would get little of either CPU.
    command = ["nice", "sh", "-c", "while :; do :; done"]
    processes = [subprocess.Popen(command) for _ in range(2)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def write_at_random(name, light, pin, writes):
    """Set random levels on the circuit `name`, and assert that each level reaches the chip.

    A call may fail with WriteFailed, provided that the daemon's own retries then reach the level.
    Return a Counter of the failed calls, the daemon's "retries" and "glitches" statistics, and each
    value that the light's Verification property had after a call.
    """
    chance, totals = random.Random(1), Counter()
    level, count = light["Target"], len(case(name).ladders[0])
    for _ in range(writes):
        level = (level + chance.randrange(1, count)) % count
        try:
            assert light.SetBrightness(level) == level
        except CallError as error:
            assert error.name == f"{NAME}.Error.WriteFailed"
            totals["failed calls"] += 1
            wait_until(lambda level=level: light["Brightness"] == level)
        pin.assert_at(level)
        totals[light["Verification"]] += 1
    totals.update({key: light["Statistics"][key] for key in ("retries", "glitches")})
    return totals
