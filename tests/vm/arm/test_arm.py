"""The armhf package under its shipped unit, on an arm64 kernel. The tests run in this order."""

import calendar
import json
import os
import struct
import time

from tests.support.datasheets import AAT3104_1
from tests.support.manual import recipe
from tests.vm.guest.desk import DOWN, UP, configure, process, settle
from tests.vm.guest.devices import Application, Touchscreen
from tests.vm.guest.surroundings import NIGHT
from tests.vm.guest.system import CONFIG, UNIT, journal, read, run, set_level, unit

ELF_32_BIT, ELF_ARM, ELF_HARD_FLOAT = 1, 40, 0x400


def set_clock_in_2040(day, hour, minute):
    time.clock_settime(time.CLOCK_REALTIME, calendar.timegm((2040, 1, day, hour, minute, 0)))
    settle()


def doctors_problems():
    checks = json.loads(run("wledctl", "doctor", "--json"))["checks"]
    return [check for check in checks if check["status"] not in ("ok", "skipped")]


def test_setup_starts_the_service_and_lights_the_panel(pin):
    run("wledctl", "setup", "--chip", "AAT3104-1", "--line", "EN_SET")
    settle()
    pin.assert_at(8)
    assert (unit("ActiveState"), unit("User")) == ("active", "wled-daemon")
    assert unit("FragmentPath") == f"/usr/lib/systemd/system/{UNIT}"


def test_the_daemon_is_armhf_and_the_kernel_arm64():
    with (process() / "exe").open("rb") as program:
        header = struct.unpack("<4xB13xH16xI", program.read(40))
    assert header[:2] == (ELF_32_BIT, ELF_ARM) and header[2] & ELF_HARD_FLOAT
    assert run("dpkg", "--print-architecture") == "armhf\n"
    assert os.uname().machine == "aarch64"


def test_every_level(pin):
    for level in (*range(17), *range(15, -1, -1), 8):
        set_level(level, user="root")
        pin.assert_at(level)
    assert (read("Realtime", user="root"), read("Verification", user="root")) == (True, "timed")


def test_a_brightness_key_is_one_step(pin, plug_in):
    keyboard = plug_in()
    for key, level in ((UP, 9), (UP, 10), (DOWN, 9), (DOWN, 8)):
        keyboard.press(key)
        pin.assert_at(level)
        assert len(pin.rests) == 1


def test_doctor_finds_nothing_wrong():
    assert doctors_problems() == []


def test_selftest_shows_every_level_and_restores_the_first(pin):
    report = json.loads(run("wledctl", "selftest", "--json"))
    assert (report["ok"], report["simulated"], report["realtime"]) == (True, False, True)
    pin.assert_at(8)
    assert {rest[0] for rest in pin.rests} >= set(AAT3104_1)


def test_the_waking_touch_presses_nothing(pin, plug_in):
    configure(recipe("A kiosk", "toml"))
    screen = plug_in(kind=Touchscreen)
    application = Application(screen.node)
    screen.tap(100, 100)
    assert application.touches() == [(100, 100), "up"]
    settle(62)
    pin.assert_at(3)
    settle(240)
    pin.assert_at(0)
    screen.tap(700, 300)
    pin.assert_at(8)
    assert application.touches() == []
    screen.tap(700, 900)
    assert application.touches() == [(700, 900), "up"]


def test_a_night_in_2040_begins_and_ends_on_time(pin):
    """A 32-bit time_t ends in 2038."""
    set_clock_in_2040(day=1, hour=21, minute=59)
    configure(NIGHT)
    pin.assert_at(8)
    settle(60)
    pin.assert_at(4)
    set_clock_in_2040(day=2, hour=6, minute=59)
    pin.assert_at(4)
    settle(60)
    pin.assert_at(8)


def test_the_daemon_never_crashed_and_warned_only_of_the_missing_polkit():
    """The armhf root has no polkitd, without which logind refuses the daemon a suspend lock."""
    assert unit("NRestarts") == "0"
    (warning,) = (entry["MESSAGE"] for entry in journal("--priority=warning"))
    assert warning.startswith("logind will not wait") and "AccessDenied" in warning


def test_a_kernel_backlight_on_gpio_backlight_sleeps_and_wakes(backlight_line):
    run("wledctl", "setup", "--kernel-device", "auto", "--force")
    settle()
    assert "kernel_device" in CONFIG.read_text()
    for command, level in (("off", 0), ("on", 1), ("sleep", 0), ("wake", 1)):
        backlight_line.clear()
        run("wledctl", command)
        settle()
        assert {edge.level for edge in backlight_line.edges()} == {level}
    assert doctors_problems() == []
