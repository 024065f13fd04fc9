"""Makes the guest that a machine asks for."""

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
    with TemporaryDirectory(prefix="wled-lab-") as folder:
        yield _BOARDS[machine.board](machine, Path(folder))
