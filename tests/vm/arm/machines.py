"""This VM tests the armhf package on an arm64 kernel. It runs only if the command line names it."""

from pathlib import Path

from ..lab.machine import Machine, Timing
from ..lab.packages import copy_packages


def _build_package(machine: Machine, folder: Path) -> None:
    copy_packages(machine.suite, folder, "armhf")


MACHINES = (
    Machine(
        "arm",
        "arm",
        board="virt",
        init="systemd",
        timing=Timing.BRISK,
        working_tree=False,
        prepare=_build_package,
        limit_s=1200,
        by_default=False,
    ),
)
