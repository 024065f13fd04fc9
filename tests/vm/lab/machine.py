"""Defines the settings of a test VM. Each folder of tests lists its VMs in a machines.py."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Literal

from .roots import Suite


class Timing(Enum):
    """Each value holds the QEMU options that decide how time passes in a guest.

    With -icount, each instruction takes 2^shift ns of guest time, however busy the host is.
    HOSTILE runs two CPUs in real time instead, so a busy host stalls the guest at random.
    """

    FAST = "-icount shift=0,sleep=off"
    BRISK = "-icount shift=1,sleep=off"
    SLOW = "-icount shift=3,sleep=off"
    SLOWER = "-icount shift=4,sleep=off"
    HOSTILE = "-smp 2"


@dataclass(frozen=True)
class Machine:
    """Describes a virtual machine to boot, and the tests to run in it."""

    name: str
    folder: str
    """The machine runs the tests in tests/vm/FOLDER/test_*.py."""

    marks: str = ""
    """`marks` selects tests, as an expression for `pytest -m`. If it is empty, all tests run."""

    board: Literal["pc", "raspi3", "virt"] = "pc"
    suite: Suite = "trixie"
    init: Literal["shell", "systemd"] = "shell"
    timing: Timing = Timing.FAST
    display: bool = False
    """If true, the guest has a graphics card with one connector."""

    packages: tuple[str, ...] = ()
    """These Debian packages are installed on top of the guest's base system."""

    memory_gb: int = 1
    working_tree: bool = True
    """If true, the guest runs this project from the git working tree, via PATH and sys.path."""

    prepare: Callable[["Machine", Path], object] | None = None
    """The host calls `prepare` before the first boot, to fill the guest's folder /job/files."""

    boots: tuple[str, ...] = ("",)
    """Each entry of `boots` holds the extra kernel options for one boot. All boots share one disk.

    A test runs in the first boot, unless `@pytest.mark.boot(N)` names another.
    """

    limit_s: int = 600
    """The machine fails if one boot takes more than this many seconds of the host's time."""

    by_default: bool = True
    """If false, this machine runs only when it is named on the command line."""
