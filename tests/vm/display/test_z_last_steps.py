"""After every other test of its boot: how the machine goes down."""

import os
from pathlib import Path

import pytest

from tests.vm.display.test_1_first_steps import BEFORE_THE_REBOOT
from tests.vm.guest.desk import CLASS, settle
from tests.vm.guest.panel import NAME, Panel
from tests.vm.guest.system import UNIT, run, set_level

POWER_CUT = "[Service]\nExecStopPost=/bin/sh -c 'echo o >/proc/sysrq-trigger; sleep 60'\n"


def test_it_is_dimmed_before_the_reboot(panel):
    set_level(BEFORE_THE_REBOOT)
    run("wledctl", "dim")
    run("/usr/lib/systemd/systemd-backlight", "save", f"backlight:{NAME}")
    assert [it.read_text() for it in Path("/var/lib/systemd/backlight").glob(f"*0:*:{NAME}")] == [
        f"{panel.value}\n"
    ]
    assert panel.value == 51


@pytest.mark.boot(2)
def test_it_is_dark_before_the_power_cut():
    drop_in = Path("/run/systemd/system/job.service.d/power-cut.conf")
    drop_in.parent.mkdir()
    drop_in.write_text(POWER_CUT)
    run("systemctl", "daemon-reload")
    os.sync()
    set_level(1)
    run("wledctl", "sleep")
    settle(2)
    assert Panel().value == 0


@pytest.mark.boot(3)
@pytest.mark.parametrize(
    "command",
    [
        ("systemctl", "disable", "--now", UNIT),
        ("dpkg", "--remove", "wled-daemon-dkms", "wled-daemon"),
    ],
    ids=["disabled", "removed"],
)
def test_without_the_daemon_systemd_has_the_device_again(command):
    run("wledctl", "setup", "--kernel-device", NAME, "--force")
    panel = Panel()
    run(*command)
    assert (CLASS / NAME / "brightness").owner() == ("root" if "dpkg" in command else "wled-daemon")
    run("systemctl", "stop", "systemd-backlight@*")  # It runs once in a boot.
    panel.unbind()
    panel.leave_for_systemd(99)
    panel.bind()
    assert panel.systemd_restores() and panel.value == 99
