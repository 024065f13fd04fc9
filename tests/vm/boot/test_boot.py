"""Boots that never get as far as a bus. Each leaves the disk as the next one needs it."""

import json
import shutil
import time
from pathlib import Path

import pytest

from tests.vm.guest.desk import UP, Keyboard, settle
from tests.vm.guest.system import CONFIG, MA, UNIT, attempt, currents, read, refused, run, unit

STATE = Path("/var/lib/wled-daemon")
FSTAB = Path("/etc/fstab")
OTHER_VAR = Path("/srv/var")
BAD_CHIP = CONFIG.parent / "chips/bad.toml"


@pytest.fixture(autouse=True)
def booted():
    settle(20)


def is_active(name):
    return attempt("systemctl", "is-active", name).returncode == 0


def press_up():
    keyboard = Keyboard()
    keyboard.press(UP)
    keyboard.unplug()
    settle()


def saved_ma():
    return json.loads((STATE / "state.json").read_text())["lights"]["panel"]["current_ma"]


def test_rescue_mode_has_the_default_level_and_the_keys():
    assert is_active("rescue.target") and not is_active("dbus.socket")
    assert currents() == [0, MA[8]]
    assert unit("StatusText") == "Driving panel (AAT3104-1); waiting for the system bus"
    press_up()
    assert currents() == [0, MA[8], MA[9]]
    assert saved_ma() == MA[9]


def test_it_joins_a_bus_that_comes_late_or_again_and_the_pin_stays_still():
    process = unit("MainPID")
    for command in ("start", "restart"):
        run("systemctl", command, "dbus.service")
        settle()
        assert read("Brightness") == 9
    assert (currents(), unit("MainPID")) == ([0, MA[8], MA[9]], process)


def test_no_target_of_the_boot_waits_for_it():
    wake_key = "wled-wake-key.service"
    assert set(unit("Before").split()) == {"display-manager.service", "shutdown.target", wake_key}
    assert run("systemctl", "show", "--value", "--property=Before", wake_key) == "shutdown.target\n"


@pytest.mark.boot(2)
def test_emergency_mode_on_a_read_only_root_has_the_saved_level_and_the_keys():
    assert is_active("emergency.target") and not is_active("sysinit.target")
    refused("touch", "/var/probe")
    assert currents() == [0, MA[9]]
    press_up()
    assert currents() == [0, MA[9], MA[10]]

    run("mount", "-o", "remount,rw", "/")
    (OTHER_VAR / "lib").mkdir(parents=True)
    shutil.move(STATE, OTHER_VAR / "lib")
    FSTAB.write_text("LABEL=missing /var ext4 x-systemd.device-timeout=5 0 2\n")


@pytest.mark.boot(3)
def test_without_var_it_has_the_default_level_and_then_takes_up_the_saved_one():
    assert is_active("emergency.target")
    assert currents() == [0, MA[8]]
    run("mount", "--bind", OTHER_VAR, "/var")
    settle()
    assert currents() == [0, MA[8], MA[9]]
    press_up()
    assert saved_ma() == MA[10]

    FSTAB.write_text("")
    BAD_CHIP.parent.mkdir()
    BAD_CHIP.write_text("formt = 1")


@pytest.mark.boot(4)
def test_a_bad_config_holds_up_neither_the_boot_nor_a_caller():
    assert is_active("multi-user.target")
    assert (unit("ActiveState"), unit("ExecMainStatus")) == ("failed", "78")
    assert currents() == [0, MA[8]]
    for _ in range(3):
        # The guest's clock counts instructions, so this does not depend on the host.
        start = time.monotonic()
        answer = refused("wledctl", "get", user="member")
        assert time.monotonic() - start < 2
        assert "cannot start" in answer and str(BAD_CHIP) in answer
    BAD_CHIP.unlink()
    level = int(run("wledctl", "get"))
    # The start sends the same level again, and the panel is not dark in between.
    assert is_active(UNIT) and level == 8 and currents() == [0, MA[8], MA[8]]


@pytest.mark.boot(4)
def test_dbus_broker_also_gives_the_cause_of_a_failed_start():
    run("systemctl", "stop", UNIT, "dbus.socket", "dbus.service")
    run("systemctl", "enable", "dbus-broker.service")
    run("systemctl", "start", "dbus.socket", "dbus-broker.service")
    assert is_active("dbus-broker.service") and not refused("pgrep", "-x", "dbus-daemon")
    BAD_CHIP.write_text("formt = 1")
    for _ in range(2):
        answer = refused("wledctl", "get", user="member")
        assert "cannot start" in answer and str(BAD_CHIP) in answer
    BAD_CHIP.unlink()
    assert run("wledctl", "-m", "set", "3", user="member").startswith("panel,backlight,3,")
    assert currents()[-1] == MA[3]
    assert "the group 'video'" in refused("wledctl", "set", "4", user="outsider")
