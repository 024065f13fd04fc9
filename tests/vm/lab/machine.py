"""Defines the settings of a test machine. Each folder of tests lists its own in machines.py."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Literal

from .roots import Suite


class Timing(Enum):
    """Each value holds the QEMU options that decide how time passes in a guest.

    With -icount, each instruction takes 2^shift ns of guest time, however busy the host is.
    HOSTILE has two CPUs in real time, so a busy host stalls the guest at random.
    """

    FAST = "-icount shift=0,sleep=off"
    BRISK = "-icount shift=1,sleep=off"
    SLOW = "-icount shift=3,sleep=off"
    SLOWER = "-icount shift=4,sleep=off"
    HOSTILE = "-smp 2"


@dataclass(frozen=True)
class Machine:
    """A machine describes a guest to boot, and the tests to run in it."""

    name: str
    folder: str
    """The machine runs the tests in tests/vm/FOLDER/test_*.py."""
    marks: str = ""
    """This expression for pytest's -m selects among the folder's tests. If empty, all run."""
    board: Literal["pc", "raspi3", "virt"] = "pc"
    suite: Suite = "trixie"
    init: Literal["shell", "systemd"] = "shell"
    timing: Timing = Timing.FAST
    display: bool = False
    """If true, the guest has a graphics card with one connector."""
    packages: tuple[str, ...] = ()
    """These Debian packages are installed in addition to those of the suite's root."""
    memory_gb: int = 1
    working_tree: bool = True
    """If true, the working tree's commands are on PATH, and its package is on Python's path."""
    prepare: Callable[["Machine", Path], object] | None = None
    """The host calls this before the first boot, to fill the folder that becomes /job/files."""
    boots: tuple[str, ...] = ("",)
    """The guest boots once for each entry, from the same disk, with those further kernel options.

    A test runs in the first boot, unless `@pytest.mark.boot(N)` names another.
    """
    limit_s: int = 600
    """The machine fails if one boot takes more than this many seconds of the host's time."""
    by_default: bool = True
    """If true, the machine runs when the command line names no machine."""
