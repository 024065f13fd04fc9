"""Helpers for the tests of wake_desktop."""

from pathlib import Path

from tests.support.configs import toml
from tests.vm.guest.desk import settle
from tests.vm.guest.panel import AUTO
from tests.vm.guest.system import CONFIG, UNIT, run


def restart_with(tables):
    CONFIG.write_text(toml(panel=AUTO) + tables)
    run("systemctl", "restart", UNIT)
    settle()


def wake_key_nodes():
    """Return the event node of each input device that is named like the daemon's wake key."""
    events = Path("/sys/class/input").glob("event*")
    found = (it for it in events if (it / "device/name").read_text() == "wled-daemon wake key\n")
    return [f"/dev/input/{it.name}" for it in found]
