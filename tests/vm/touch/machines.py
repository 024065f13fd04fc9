"""This machine has labwc, libinput, tslib, wled-daemon and a fake kernel backlight driver."""

from ..lab.machine import Machine
from ..lab.packages import installer
from ..lab.recipes import INSTALL_DISPLAY

_PACKAGES = "labwc swayidle wlopm wev libinput-tools libts-bin dbus-user-session kbd"

MACHINES = (
    Machine(
        "touch",
        "touch",
        init="systemd",
        display=True,
        packages=tuple(_PACKAGES.split()),
        memory_gb=2,
        working_tree=False,
        prepare=installer("wled-daemon_*.deb", INSTALL_DISPLAY),
        limit_s=1000,
    ),
)
