"""Controls the fake kernel backlights of tests/vm/display/lab_display.c, and reads their log."""

import json
import time
from pathlib import Path

from tests.vm.guest.desk import CLASS, settle
from tests.vm.guest.system import run

AUTO = {"kernel_device": "auto"}
NAME = "10-0045"
DRIVER = Path("/sys/bus/platform/drivers/lab-display")
PARAMETERS = Path("/sys/module/lab_display/parameters")
_SAVED = Path("/var/lib/systemd/backlight")


def set_parameters(**values):
    """Set parameters of the lab_display module."""
    for name, value in values.items():
        (PARAMETERS / name).write_text(str(value))


class Panel:
    """One fake backlight of the lab_display kernel module, which logs every value it receives."""

    def __init__(self, number=0):
        self._number = number
        self._id = f"lab-display.{number}"
        self._seen = 0

    @property
    def bound(self):
        return (DRIVER / self._id).exists()

    @property
    def name(self):
        (path,) = (DRIVER / self._id / "backlight").iterdir()
        return path.name

    @property
    def value(self):
        return self.log()[-1][1]

    def log(self):
        """Return (time in seconds, brightness) for each value that the panel has received."""
        rows = (map(int, it.split()) for it in Path("/proc/lab-display").read_text().splitlines())
        return [(ns / 1e9, value) for ns, number, value in rows if number == self._number]

    def news(self):
        """Return the values that the panel has received since the last call."""
        values = [value for _, value in self.log()]
        news, self._seen = values[self._seen :], len(values)
        return news

    def write(self, value, file="brightness"):
        """Write to one of the backlight's sysfs files as another program would, and wait 0.5 s.

        The daemon repeats such a write after 1 s. This method returns before the daemon does so.
        """
        self.write_all([value], 0.5, file)

    def write_all(self, values, pause_s, file="brightness"):
        path = CLASS / self.name / file
        for value in values:
            path.write_text(str(value))
            time.sleep(pause_s)

    def read(self, file):
        return int((CLASS / self.name / file).read_text())

    def bind(self, name=NAME, max_brightness=255, bl_power=0):
        set_parameters(name=name, max_brightness=max_brightness, bl_power=bl_power)
        (DRIVER / "bind").write_text(self._id)
        settle(3)

    def unbind(self):
        (DRIVER / "unbind").write_text(self._id)
        settle(3)

    def leave_for_systemd(self, value, name=NAME):
        """Write the brightness `value` to systemd-backlight's file, as if saved at a shutdown."""
        _SAVED.mkdir(exist_ok=True)
        (_SAVED / f"platform-{self._id}:backlight:{name}").write_text(f"{value}\n")

    def systemd_restores(self):
        """Return whether the device's systemd-backlight unit is active. Raise if it has failed."""
        unit = f"systemd-backlight@backlight:{self.name}.service"
        shown = run("systemctl", "show", "--property=ActiveState,Result", unit).split()
        assert "ActiveState=failed" not in shown
        return "ActiveState=active" in shown


def chosen_value():
    """Return the brightness at which the light will turn on, read from the daemon's state file."""
    saved = json.loads(Path("/var/lib/wled-daemon/state.json").read_text())
    return saved["lights"]["panel"]["driver_value"]
