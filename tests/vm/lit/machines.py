"""These machines test that backlights stay lit when the daemon stops or fails to start.

Each machine has two simulated LED driver chips and a fake kernel backlight driver.
"""

from ..lab.machine import Machine
from ..lab.packages import installer
from ..lab.recipes import INSTALL_DISPLAY

MACHINES = tuple(
    Machine(
        name,
        "lit",
        marks=marks,
        suite=suite,
        init="systemd",
        display=True,
        working_tree=False,
        prepare=installer("wled-daemon_*.deb", INSTALL_DISPLAY),
        boots=("", "", ""),
        limit_s=1200,
        by_default=suite == "trixie",
    )
    for name, suite, marks in (("lit-13", "trixie", "not thorough"), ("lit-12", "bookworm", ""))
)
