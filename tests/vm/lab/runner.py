"""Boots each virtual machine, runs pytest inside it, and adds up the results."""

import shlex
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from .host import LabError
from .machine import Machine, Timing
from .qemu import new_guest

_AT_ONCE = 2
_NO_TESTS_COLLECTED = 5


@dataclass
class Report:
    """Collects the results of one machine, over all its boots."""

    machine: Machine
    output: str = ""
    passed: int = 0
    failures: list[str] = field(default_factory=list)
    seconds: float = 0

    def add_junit(self, path: Path) -> None:
        """Add a pytest JUnit file's results to this report. A skipped test counts as a failure."""
        for case in ElementTree.parse(path).iter("testcase"):
            faults = [item.tag for item in case if item.tag in ("failure", "error", "skipped")]
            if faults:
                self.failures.append(f"{case.get('name')}: {faults[0]}")
            else:
                self.passed += 1


def run_tests(machines: Sequence[Machine], pytest_args: Sequence[str]) -> bool:
    """Run each machine's tests, and print the output and totals. Return True if all passed."""
    # Run each HOSTILE machine alone, because it runs in real time and needs two CPUs.
    alone = [machine for machine in machines if machine.timing is Timing.HOSTILE]
    shared = [machine for machine in machines if machine not in alone]
    reports = _run_pool(shared, _AT_ONCE, pytest_args) + _run_pool(alone, 1, pytest_args)
    failures = [f"{r.machine.name}: {failure}" for r in reports for failure in r.failures]
    for failure in failures:
        print(f"FAILED {failure}")
    print(f"{sum(report.passed for report in reports)} passed, {len(failures)} failed")
    return not failures


def _run_pool(machines: Sequence[Machine], size: int, pytest_args: Sequence[str]) -> list[Report]:
    reports = []
    pool = ThreadPoolExecutor(size)
    try:
        for future in as_completed([pool.submit(_test, each, pytest_args) for each in machines]):
            report = future.result()
            print(f"\n### {report.machine.name} ({report.seconds:.0f} s)")
            print(report.output, flush=True)
            reports.append(report)
    finally:
        pool.shutdown(cancel_futures=True)
    return reports


def _test(machine: Machine, pytest_args: Sequence[str]) -> Report:
    report = Report(machine)
    start = time.monotonic()
    try:
        _boot_and_test(report, pytest_args)
    except LabError as error:
        report.output += str(error)
        report.failures.append(str(error).splitlines()[0])
    if not report.passed and not report.failures:
        report.failures.append("ran no test")
    report.seconds = time.monotonic() - start
    return report


def _boot_and_test(report: Report, pytest_args: Sequence[str]) -> None:
    machine = report.machine
    with new_guest(machine) as guest:
        for boot in range(1, len(machine.boots) + 1):
            junit = f"junit-{boot}.xml"
            command = [
                *("pytest", "-c", "tests/vm/pytest.ini", "--confcutdir=tests/vm"),
                f"--junitxml=/job/files/{junit}",
                *("-m", machine.marks, f"tests/vm/{machine.folder}"),
                *pytest_args,
            ]
            variables = (
                f"PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 LAB_BOOT={boot} LAB_BOOTS={len(machine.boots)}"
            )
            result = guest.boot(f"{variables} {shlex.join(command)}")
            report.output += result.output
            if (guest.files / junit).exists():
                report.add_junit(guest.files / junit)
            if result.status not in (0, _NO_TESTS_COLLECTED) and not report.failures:
                report.failures.append(f"pytest exited with {result.status}")
