"""Runs benchmarks inside a VM, and saves the results in FILE as JSON for the host to read.

Usage: python3 -m benchmarks.in_guest MACHINE FILE

MACHINE names the kind of VM, and so selects the benchmarks. A number (0, 3 or 4) is the VM's
`-icount shift`, QEMU's setting for the CPU speed. The word "hostile" means the VM with busy CPUs.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.flicker import flicker_rows, hostile_rows
from benchmarks.guest import burst_rows
from benchmarks.kiosk import kiosk_rows
from benchmarks.report import Row


def _rows(machine: str) -> Iterator[Row]:
    if machine == "hostile":
        yield from hostile_rows()
        return
    yield from burst_rows(int(machine))
    if machine == "0":
        yield from kiosk_rows()
    yield from flicker_rows(int(machine), "AAT3104-2")
    if machine == "3":
        yield from flicker_rows(3, "TPS61165")


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(list(_rows(sys.argv[1]))))
