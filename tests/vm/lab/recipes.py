"""Holds the set-up steps that the machines of several test folders share."""

from pathlib import Path

from .machine import Machine
from .packages import install_packages

# This script for `install_packages` builds lab_display, the lab's backlight driver, and has it
# loaded at boot. It also resets the daemon's config to the shipped one, which has no light.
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


def install(machine: Machine, folder: Path) -> None:
    """Install wled-daemon and wled-daemon-dkms. This is a `prepare` function for a machine."""
    install_packages(machine.suite, folder, "*.deb")


def session_machine(name: str, packages: str) -> Machine:
    """Return a machine for a desktop made of `packages`. Its tests are in tests/vm/`name`."""
    return Machine(
        name,
        name,
        init="systemd",
        display=True,
        packages=(*packages.split(), "dbus-user-session", "kbd"),
        memory_gb=3,
        working_tree=False,
        prepare=install,
        limit_s=900,
    )
