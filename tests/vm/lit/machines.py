"""A machine with two chips and a kernel backlight, whose daemon ends or fails to start."""

from pathlib import Path

from ..lab.machine import Machine
from ..lab.packages import install_packages
from ..lab.recipes import INSTALL_DISPLAY


def _install(machine: Machine, folder: Path) -> None:
    install_packages(machine.suite, folder, "wled-daemon_*.deb", INSTALL_DISPLAY)


MACHINES = tuple(
    Machine(
        name,
        "lit",
        suite=suite,
        init="systemd",
        display=True,
        working_tree=False,
        prepare=_install,
        boots=("", "", ""),
        limit_s=1200,
        by_default=suite == "trixie",
    )
    for name, suite in (("lit-13", "trixie"), ("lit-12", "bookworm"))
)
