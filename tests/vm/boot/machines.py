"""These machines have wled-daemon installed, and their boots go wrong in several ways."""

from ..lab.machine import Machine
from ..lab.packages import installer

# This script installs dbus-broker but leaves it disabled. A test later enables it as the D-Bus
# server, in place of dbus-daemon.
_BROKER = """
bash -ec '. scripts/lib.sh; need_packages dbus-broker'
systemctl disable dbus-broker.service
systemctl --global disable dbus-broker.service
find /var/lib/apt/lists -type f -delete
"""

MACHINES = tuple(
    Machine(
        name,
        "boot",
        suite=suite,
        init="systemd",
        working_tree=False,
        prepare=installer("wled-daemon_*.deb", _BROKER),
        boots=(
            "systemd.unit=rescue.target",
            "systemd.unit=emergency.target lab_read_only=1",
            "",
            "",
        ),
        limit_s=800,
        by_default=suite == "trixie",
    )
    for name, suite in (("boot-13", "trixie"), ("boot-12", "bookworm"))
)
