"""Boots a machine for each emulated CPU speed, and runs guest.py in it."""

import json
from pathlib import Path

from benchmarks.report import Row
from tests.vm.lab.host import LabError
from tests.vm.lab.machine import Machine, Timing
from tests.vm.lab.native import run_native
from tests.vm.lab.qemu import new_guest

SHIFTS = {0: Timing.FAST, 3: Timing.SLOW, 4: Timing.SLOWER}


def run(shift: int) -> list[Row]:
    machine = Machine("benchmark", "", timing=SHIFTS[shift], prepare=_build, limit_s=1800)
    with new_guest(machine) as guest:
        result = guest.boot(
            "cp /job/files/bare_loop.so /tmp &&"
            f" python3 -m benchmarks.guest {shift} /tmp/bare_loop.so /job/files/rows.json"
        )
        if result.status:
            raise LabError(result.output)
        return [Row(*row) for row in json.loads((guest.files / "rows.json").read_text())]


def _build(machine: Machine, folder: Path) -> None:
    command = "gcc -O2 -shared -fPIC -o /out/bare_loop.so benchmarks/baselines/bare_loop.c"
    run_native(machine.suite, command, folder)
