"""An upgrade from an older release, in use, to this one. The tests run in this order."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.configs import CHECKOUT
from tests.vm.guest.desk import Device, set_power, settle
from tests.vm.guest.panel import Panel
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

OLD_VERSION = (FILES / "old-version").read_text()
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
# Version 0.2.0 could not drive a kernel backlight.
KERNEL_BACKLIGHT = (
    '\n[backlight.screen]\nkernel_device = "auto"\n' if OLD_VERSION != "0.2.0" else ""
)
SCREEN_VALUE = 170


def install(pattern):
    (package,) = FILES.glob(pattern)
    run("dpkg", "--install", shutil.copy(package, "/var/tmp"))
    settle()


def test_the_upgrade_keeps_the_config_the_chip_file_and_the_levels_without_a_blink():
    settle(20)
    assert run("wled-daemon", "--version").split() == ["wled-daemon", OLD_VERSION]
    CONFIG.write_text(SETTINGS + KERNEL_BACKLIGHT)
    shutil.copytree(CHECKOUT / "config/chips", CONFIG.parent / "chips", dirs_exist_ok=True)
    run("systemctl", "reload", UNIT)
    set_level(5)
    run("wledctl", "-d", "keypad", "set", "7")
    if KERNEL_BACKLIGHT:
        run("wledctl", "-d", "screen", "set", SCREEN_VALUE)
    settle()
    state, process = json.loads(STATE.read_text()), unit("MainPID")
    if KERNEL_BACKLIGHT:
        state["lights"]["screen"]["max_brightness"] = 255  # The new version adds this field.

    assert currents_during(lambda: install("wled-daemon_*.deb")) == {MA[5]}
    assert OLD_VERSION not in run("wled-daemon", "--version") and unit("MainPID") != process
    assert CONFIG.read_text() == SETTINGS + KERNEL_BACKLIGHT
    assert json.loads(STATE.read_text()) == state
    assert (read("Brightness"), read("Verification")) == (5, "kernel")
    assert run("wledctl", "-d", "keypad", "get") == "7\n"
    assert journal("--priority=warning") == []


@pytest.mark.from_0_3_0
def test_the_upgrade_kept_the_kernel_backlights_value_without_a_blink():
    values = Panel().news()
    assert set(values[values.index(SCREEN_VALUE) :]) == {SCREEN_VALUE}
    assert run("wledctl", "-d", "screen", "get") == f"{SCREEN_VALUE}\n"


def test_the_old_module_still_serves():
    device = Device()
    device["brightness"] = 9
    assert currents()[-1] == MA[9]
    set_power(False)
    device["bl_power"] = 0
    assert currents()[-2:] == [0, MA[9]]


@pytest.mark.from_0_2_0
def test_the_module_is_upgraded():
    """DKMS compiles slowly under emulation, so only one machine does this."""
    install("wled-daemon-dkms_*.deb")


@pytest.mark.boot(2)
def test_the_next_boot_has_the_level():
    settle(20)
    assert currents() == [0, MA[9]]
    assert Device().levels == (9, 9)
    run("wledctl", "doctor")


@pytest.mark.boot(2)
@pytest.mark.from_0_2_0
def test_the_next_boot_has_the_new_module():
    assert OLD_VERSION not in run("dkms", "status")


@pytest.mark.boot(2)
@pytest.mark.from_0_3_0
def test_the_next_boot_has_the_kernel_backlights_value():
    assert Panel().news() == [255, SCREEN_VALUE]
    assert not Panel().systemd_restores()
