"""Creates a QEMU guest from a `Machine`, whose `board` field selects the Guest subclass."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .guest import Guest
from .machine import Machine
from .pc import Pc
from .raspi import Raspi
from .virt import Virt

_BOARDS = {"pc": Pc, "raspi3": Raspi, "virt": Virt}


@contextmanager
def new_guest(machine: Machine) -> Iterator[Guest]:
    """Yield a guest that is ready to boot, and delete its files afterwards."""
    with TemporaryDirectory(prefix="wled-lab-") as folder:
        yield _BOARDS[machine.board](machine, Path(folder))
