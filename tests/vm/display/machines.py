"""These machines have wled-daemon, wled-daemon-dkms and a fake kernel backlight driver.

At the first boot, the daemon's config lists no light.
"""

from ..lab.machine import Machine
from ..lab.packages import installer
from ..lab.recipes import INSTALL_DISPLAY

MACHINES = tuple(
    Machine(
        name,
        "display",
        suite=suite,
        init="systemd",
        working_tree=False,
        prepare=installer("*.deb", INSTALL_DISPLAY),
        boots=("", "", "modprobe.blacklist=lab_display"),
        limit_s=1100,
        by_default=suite == "trixie",
    )
    for name, suite in (("display-13", "trixie"), ("display-12", "bookworm"))
)
