"""These machines boot with wled-daemon and wled-daemon-dkms installed, and a backlight configured.

The Debian 12 machine runs only the tests marked `system`, because the other tests give the same
result on every Debian release.
"""

from ..lab.machine import Machine
from ..lab.packages import installer

# This script plants an old brightness value in systemd-backlight's state file, so that a test can
# check that systemd-backlight does not restore the value at boot.
_OLD_LEVEL = """
mkdir -p /var/lib/systemd/backlight
echo 2 >/var/lib/systemd/backlight/platform-wled-backlight:backlight:panel
"""

MACHINES = tuple(
    Machine(
        name,
        "desktop",
        marks=marks,
        suite=suite,
        init="systemd",
        display=True,
        working_tree=False,
        prepare=installer("*.deb", _OLD_LEVEL),
        limit_s=1800,
        by_default=suite == "trixie",
    )
    for name, suite, marks in (("desktop-13", "trixie", ""), ("desktop-12", "bookworm", "system"))
)
