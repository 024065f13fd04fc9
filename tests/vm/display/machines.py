"""Machines with both packages, no light set up yet, and a display whose driver has a backlight."""

from pathlib import Path

from ..lab.machine import Machine
from ..lab.packages import install_packages

INSTALL_DISPLAY = """
kernel=$(ls /lib/modules)
cd tests/vm/display
echo 'obj-m += lab_display.o' >Kbuild
make -s -C "/lib/modules/$kernel/build" M="$PWD" KCFLAGS=-Werror modules
install -D lab_display.ko "/lib/modules/$kernel/extra/lab_display.ko"
depmod "$kernel"
echo lab_display >/etc/modules-load.d/lab-display.conf
cp /usr/share/wled-daemon/config.toml /etc/wled-daemon/
"""


def _install(machine: Machine, folder: Path) -> None:
    install_packages(machine.suite, folder, "*.deb", INSTALL_DISPLAY)


MACHINES = tuple(
    Machine(
        name,
        "display",
        suite=suite,
        init="systemd",
        working_tree=False,
        prepare=_install,
        boots=("", "", "modprobe.blacklist=lab_display"),
        limit_s=1100,
        by_default=suite == "trixie",
    )
    for name, suite in (("display-13", "trixie"), ("display-12", "bookworm"))
)
