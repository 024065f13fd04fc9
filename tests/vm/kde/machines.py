"""This VM has KDE's compositor and power manager."""

from dataclasses import replace
from pathlib import Path

from ..lab.machine import Machine
from ..lab.native import run_native
from ..lab.packages import installer
from ..lab.recipes import session_machine

# This script builds a kernel module that makes QEMU's "Virtual" display connector report
# another type.
_BUILD = """
cd tests/vm/kde
echo 'obj-m += connector.o' >Kbuild
make -s -C /lib/modules/*/build M="$PWD" KCFLAGS=-Werror modules
cp connector.ko /out
"""


def _prepare(machine: Machine, folder: Path) -> None:
    run_native(machine.suite, _BUILD, folder)
    installer("*.deb")(machine, folder)


_MACHINE = session_machine("kde", "kwin-wayland powerdevil qt6-wayland foot fonts-dejavu-core")

MACHINES = (replace(_MACHINE, prepare=_prepare, limit_s=1500),)
