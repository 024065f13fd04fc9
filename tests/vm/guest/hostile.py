"""Helpers that set random brightness levels while both of the VM's CPUs are kept busy."""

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
    # Run the loops under `nice`. Otherwise they would leave the test too little CPU time.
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

    Return a Counter with the keys "failed calls", "retries" and "glitches". The last two come from
    the daemon's statistics. The Counter also counts how often the light's Verification property had
    each value (such as "kernel") after a call.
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
