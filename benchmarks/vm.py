"""Boots VMs with different emulated CPU speeds, and runs the benchmarks inside those VMs."""

import json
from pathlib import Path

from benchmarks.report import Row
from tests.vm.lab.host import LabError
from tests.vm.lab.machine import Machine, Timing
from tests.vm.lab.native import run_native
from tests.vm.lab.packages import installer
from tests.vm.lab.qemu import new_guest

SHIFTS = ("0", "3", "4")
_TIMINGS = {"0": Timing.FAST, "3": Timing.SLOW, "4": Timing.SLOWER, "hostile": Timing.HOSTILE}


def run(name: str) -> list[Row]:
    """Run in_guest.py in a new VM, and return its results. `name` is a key of _TIMINGS."""
    machine = Machine("benchmark", "", timing=_TIMINGS[name], prepare=_build, limit_s=1800)
    command = f"cp /job/files/bare_loop.so /tmp && python3 -m benchmarks.in_guest {name}"
    return _rows(machine, command)


def run_starts() -> list[Row]:
    """Run starts.py in a slow VM with the Debian package installed, and return its results."""
    install = installer("wled-daemon_*.deb")
    machine = Machine("benchmark", "", timing=Timing.SLOW, working_tree=False, prepare=install)
    return _rows(machine, "python3 -m benchmarks.starts")


def _rows(machine: Machine, command: str) -> list[Row]:
    """Boot the VM and run the benchmark `command`. Return the result rows that `command` saved."""
    with new_guest(machine) as guest:
        result = guest.boot(f"{command} /job/files/rows.json")
        if result.status:
            raise LabError(result.output)
        return [Row(*row) for row in json.loads((guest.files / "rows.json").read_text())]


def _build(machine: Machine, folder: Path) -> None:
    command = "gcc -O2 -shared -fPIC -o /out/bare_loop.so benchmarks/baselines/bare_loop.c"
    run_native(machine.suite, command, folder)
