"""A machine with both packages of version 0.2.0, and the working tree's to upgrade to."""

from pathlib import Path

from ..lab.host import CHECKOUT, run
from ..lab.machine import Machine
from ..lab.native import run_native
from ..lab.packages import copy_packages, install_into_root

_RELEASE = "c6e1d8b"
_BUILD = """
mkdir /old /out/old
tar -xf /out/old.tar -C /old
/old/scripts/build-deb
cp /old/dist/*.deb /out/old
"""


def _prepare(machine: Machine, folder: Path) -> None:
    run("git", "-C", CHECKOUT, "archive", "--output", folder / "old.tar", _RELEASE)
    run_native(machine.suite, _BUILD, folder)
    install_into_root(machine.suite, folder, "old/*.deb")
    copy_packages(machine.suite, folder)


MACHINES = (
    Machine(
        "upgrade",
        "upgrade",
        init="systemd",
        working_tree=False,
        prepare=_prepare,
        boots=("", ""),
        limit_s=1200,
        by_default=False,
    ),
)
