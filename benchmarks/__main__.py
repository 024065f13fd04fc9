"""Runs the benchmarks and prints their results. Exits with 1 if a goal is missed."""

import argparse
import os
import platform
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

from benchmarks import host, vm
from benchmarks.report import Row, print_heading, print_row


def _show(title: str, rows: Iterable[Row]) -> bool:
    """Print one table of results. Return True if no row has missed its goal."""
    print_heading(title)
    met = True
    for row in rows:
        print_row(row)
        met &= row.met is not False
    return met


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark")
    parser.add_argument(
        "part", nargs="?", choices=("host", "vm", "start", "hostile"), help="default: all"
    )
    part = parser.parse_args().part
    met = True
    if part in (None, "host"):
        machine = f"{os.cpu_count()} x {platform.machine()}, Python {platform.python_version()}"
        met &= _show(f"This machine ({machine}), --simulate", host.run())
    if part in (None, "vm"):
        # Run two VMs at once. A VM's clock counts the instructions that the VM executes, so load on
        # the host does not change the measured times.
        with ThreadPoolExecutor(2) as pool:
            for shift, rows in zip(vm.SHIFTS, pool.map(vm.run, vm.SHIFTS), strict=True):
                met &= _show(f"Emulated, -icount shift={shift}", rows)
    if part in (None, "start"):
        met &= _show("Starting a process, from the package, -icount shift=3", vm.run_starts())
    if part in (None, "hostile"):
        met &= _show("Emulated in real time, on two busy CPUs", vm.run("hostile"))
    return 0 if met else 1


sys.exit(main())
