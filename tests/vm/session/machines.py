"""A machine with both packages, a panel, sway and Xfce's power manager."""

from pathlib import Path

from ..lab.machine import Machine
from ..lab.packages import install_packages


def install(machine: Machine, folder: Path) -> None:
    install_packages(machine.suite, folder, "*.deb")


def session_machine(name: str, packages: str) -> Machine:
    """Its tests are in the folder of its name."""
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


_PACKAGES = (
    "sway xfce4-power-manager xfce4-notifyd xfconf pkexec"
    " xinit xserver-xorg-core xserver-xorg-input-libinput"
)

MACHINES = (session_machine("session", _PACKAGES),)
