"""From version 0.2.0, in use, to this one. The tests run in this order."""

import shutil
from pathlib import Path

import pytest

from tests.support.configs import CHECKOUT
from tests.vm.guest.desk import Device, set_power, settle
from tests.vm.guest.system import (
    CONFIG,
    FILES,
    MA,
    UNIT,
    currents,
    currents_during,
    journal,
    read,
    run,
    set_level,
    unit,
)

STATE = Path("/var/lib/wled-daemon/state.json")
SETTINGS = """
# Mine.
[backlight.panel]
chip = "AAT3104-1"
line = "EN_SET"
loopback = "EN_SET_LOOP"
curve = "perceptual"

[backlight.keypad]
chip = "KTD253"
line = "EN_SET2"
full_scale_ma = 20

[idle]
off_after_s = 86400

[night]
from = "22:00"
to = "07:00"
max_percent = 100
"""


def install(pattern):
    (package,) = FILES.glob(pattern)
    run("dpkg", "--install", shutil.copy(package, "/var/tmp"))
    settle()


def test_the_upgrade_keeps_the_config_the_chip_file_and_the_levels_without_a_blink():
    settle(20)
    assert run("wled-daemon", "--version").split() == ["wled-daemon", "0.2.0"]
    CONFIG.write_text(SETTINGS)
    shutil.copytree(CHECKOUT / "config/chips", CONFIG.parent / "chips", dirs_exist_ok=True)
    run("systemctl", "reload", UNIT)
    set_level(5)
    run("wledctl", "-d", "keypad", "set", "7")
    settle()
    state, process = STATE.read_text(), unit("MainPID")

    assert currents_during(lambda: install("wled-daemon_*.deb")) == {MA[5]}
    assert "0.2.0" not in run("wled-daemon", "--version") and unit("MainPID") != process
    assert (CONFIG.read_text(), STATE.read_text()) == (SETTINGS, state)
    assert (read("Brightness"), read("Verification")) == (5, "kernel")
    assert run("wledctl", "-d", "keypad", "get") == "7\n"
    assert journal("--priority=warning") == []


def test_the_old_module_still_serves():
    device = Device()
    device["brightness"] = 9
    assert currents()[-1] == MA[9]
    set_power(False)
    device["bl_power"] = 0
    assert currents()[-2:] == [0, MA[9]]
    install("wled-daemon-dkms_*.deb")


@pytest.mark.boot(2)
def test_the_next_boot_has_the_level_and_the_new_module():
    settle(20)
    assert currents() == [0, MA[9]]
    assert Device().levels == (9, 9)
    assert "0.2.0" not in run("dkms", "status")
    run("wledctl", "doctor")
