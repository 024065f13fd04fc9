"""What can be said about a machine. Each folder of tests declares its own in machines.py."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Literal

from .roots import Suite


class Timing(Enum):
    """QEMU's options for how guest time passes.

    With -icount it is a count of instructions, of 2^shift ns each, however busy the host is.
    """

    FAST = "-icount shift=0,sleep=off"
    BRISK = "-icount shift=1,sleep=off"
    SLOW = "-icount shift=3,sleep=off"
    SLOWER = "-icount shift=4,sleep=off"
    HOSTILE = "-smp 2"


@dataclass(frozen=True)
class Machine:
    name: str
    folder: str
    """Its tests are tests/vm/FOLDER/test_*.py."""
    marks: str = ""
    """An expression for pytest's -m that selects among those tests. If empty, all of them run."""
    board: Literal["pc", "raspi3", "virt"] = "pc"
    suite: Suite = "trixie"
    init: Literal["shell", "systemd"] = "shell"
    timing: Timing = Timing.FAST
    display: bool = False
    """Whether it has a graphics card, with one connector."""
    packages: tuple[str, ...] = ()
    """Debian packages that it has beyond those of its suite's root."""
    memory_gb: int = 1
    working_tree: bool = True
    """Whether the working tree's commands are on PATH, and its package on Python's path."""
    prepare: Callable[["Machine", Path], object] | None = None
    """Runs on the host first. What it leaves in the folder is in the guest's /job/files."""
    boots: tuple[str, ...] = ("",)
    """Further kernel options for each start from the same disk. See `@pytest.mark.boot(N)`."""
    limit_s: int = 600
    """Wall time for each boot."""
    by_default: bool = True
    """Whether it is run when the command line names no machine."""
