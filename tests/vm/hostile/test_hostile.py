"""Two emulated CPUs in real time, both busy: stalls and merged events come by themselves."""

import random
import subprocess
from collections import Counter

import pytest

from tests.support.datasheets import case
from tests.support.service import NAME, CallError, wait_until

CIRCUITS = ["AAT3104-2", "AAT1231-1+sel_line=AUX", "AAT3132", "AAT2803"]


@pytest.fixture(autouse=True)
def load():
    # At the lowest priority, or the test itself would get little of either CPU.
    command = ["nice", "sh", "-c", "while :; do :; done"]
    processes = [subprocess.Popen(command) for _ in range(2)]
    yield
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.parametrize("keys", [{}, {"loopback": "EN_SET_LOOP"}], ids=["timed", "kernel"])
def test_no_write_is_silently_wrong(drive, wire, capsys, pytestconfig, keys):
    writes = pytestconfig.getoption("writes")
    chance, totals = random.Random(1), Counter()
    for name in CIRCUITS:
        wire.reset()
        daemon, light, pin = drive(name, **keys)
        level, count = light["Target"], len(case(name).ladders[0])
        for _ in range(writes // len(CIRCUITS)):
            level = (level + chance.randrange(1, count)) % count
            try:
                assert light.SetBrightness(level) == level
            except CallError as error:
                assert error.name == f"{NAME}.Error.WriteFailed"
                totals["failed calls"] += 1
                wait_until(lambda light=light, level=level: light["Brightness"] == level)
            pin.assert_at(level)
            if keys:
                totals[light["Verification"]] += 1
        totals.update({key: light["Statistics"][key] for key in ("retries", "failures")})
        daemon.stop()
    with capsys.disabled():
        print(f"\n{writes} writes, {'with' if keys else 'no'} loopback: {dict(totals)}")
