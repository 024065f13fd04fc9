"""The device comes, goes and changes, with udev and systemd-backlight looking on."""

from pathlib import Path

import pytest

from tests.support.configs import toml
from tests.vm.guest.desk import CLASS, PANEL, configure, settle
from tests.vm.guest.panel import AUTO, NAME, Panel, set_parameters
from tests.vm.guest.system import (
    CONFIG,
    MA,
    UNIT,
    attempt,
    currents,
    read,
    refused,
    run,
    set_level,
    unit,
)
from tests.vm.guest.wire import Wire


def test_it_goes_away_and_returns_dark_under_another_name(panel):
    panel.unbind()
    assert read("Verification") == "failed"
    assert "has no device of a kernel driver" in refused("wledctl", "set", "90")
    settle(60)
    panel.leave_for_systemd(30, "panel_backlight@1")
    panel.bind("panel_backlight@1", bl_power=4)
    (born_s, _), (lit_s, _) = panel.log()[-3], panel.log()[-1]
    assert panel.news() == [0, 0, 90] and lit_s - born_s < 1
    assert (read("Verification"), read("Brightness")) == ("driver", 90)
    assert not panel.systemd_restores()
    panel.write(91)
    assert read("Brightness") == 91


def test_it_returns_with_another_range(panel):
    panel.unbind()
    panel.bind("11-0045", max_brightness=31)
    assert (panel.value, read("MaxBrightness"), read("Verification")) == (24, 31, "driver")
    set_level(31)
    assert panel.value == 31


def test_with_a_max_brightness_of_1_dimming_does_nothing(panel):
    panel.unbind()
    panel.bind("gpio-backlight", max_brightness=1)
    panel.news()
    run("wledctl", "dim")
    assert (panel.news(), read("Dimming")) == ([], [])
    run("wledctl", "sleep")
    run("wledctl", "wake")
    assert panel.news() == [0, 1]


def test_its_level_comes_back_in_proportion_after_a_rebind_or_a_restart(panel):
    panel.unbind()
    panel.bind("amdgpu_bl0", max_brightness=65535)
    assert panel.value == 200 * 257
    run("systemctl", "stop", UNIT)
    panel.unbind()
    panel.bind("11-0045", max_brightness=31)
    run("systemctl", "start", UNIT)
    assert panel.value == 24
    panel.unbind()
    panel.bind()
    assert panel.value == 200


def test_with_a_max_brightness_of_0_bl_power_switches_it(panel):
    panel.unbind()
    panel.bind("fb_ili9341", max_brightness=0, bl_power=4)
    assert (panel.news()[-2:], read("Levels"), read("Brightness")) == ([0, 1], [0, 1], 1)
    for command in ("dim", "sleep", "wake", "off", "on", "sleep"):
        run("wledctl", command)
    assert panel.news() == [0, 1, 0, 1, 0]
    for bl_power, level in ((0, 1), (1, 0), (0, 1)):
        panel.write(bl_power, "bl_power")
        settle(2)
        assert (panel.news(), read("Brightness"), read("Target")) == ([level], level, level)
    assert "only on or off" in attempt("wledctl", "doctor").stdout


def test_a_device_that_we_do_not_drive_keeps_systemd_backlight(panel):
    other = Panel(1)
    other.leave_for_systemd(77, "other")
    other.bind("other")
    assert other.systemd_restores() and other.value == 77
    set_level(150)
    assert (panel.news(), other.value) == ([150], 77)

    run("wledctl", "sleep")
    configure(panel=AUTO | {"fade_ms": 1})
    run("wledctl", "wake")
    assert panel.value == 150
    panel.unbind()
    panel.bind("renamed")
    assert (panel.value, other.value) == (150, 77)
    run("wledctl", "sleep")
    configure(panel={"kernel_device": "other"})
    assert panel.value == 150  # Nobody is left to wake it.

    CONFIG.write_text(toml(panel=AUTO))
    Path("/run/wled-daemon/panel.device").unlink()  # As in another boot.
    run("systemctl", "restart", UNIT)
    assert '"auto" cannot choose between other, renamed' in unit("StatusText")
    other.unbind()
    assert read("Brightness") == 150


def test_a_missing_device_holds_up_no_other_light(panel):
    panel.unbind()
    CONFIG.write_text(toml(panel={"kernel_device": NAME}, keypad=PANEL))
    run("systemctl", "restart", UNIT)
    run("wledctl", "-d", "keypad", "set", "5")
    assert currents()[-1] == MA[5]
    assert f"/sys/class/backlight has no {NAME}" in refused("wledctl", "get")
    settle(60)
    edges = Wire().edges()
    panel.bind()
    assert panel.news() == [255, 200] and Wire().edges() == edges
    assert sorted(path.name for path in CLASS.iterdir()) == [NAME, "keypad"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"kernel_device": "4-0045"}, f"has no 4-0045, but it has {NAME}"),
        ({"kernel_device": f"../{NAME}"}, "with no slash"),
        (AUTO | {"min_value": 256}, f"256 is above the max_brightness of {NAME}, which is 255"),
    ],
)
def test_a_reload_with_a_mistake_says_why_and_changes_nothing(panel, keys, words):
    CONFIG.write_text(toml(panel=keys))
    refused("systemctl", "reload", UNIT)
    assert words in unit("StatusText")
    set_level(7)
    assert panel.news() == [7]


@pytest.mark.boot(3)
def test_linuxs_own_pwm_bl():
    symbols = (line.split() for line in Path("/proc/kallsyms").read_text().splitlines())
    run("modprobe", "pwm_bl")
    set_parameters(pwm_add_table_at=next(it[0] for it in symbols if it[2] == "pwm_add_table"))
    settle()
    configure(panel={"kernel_device": "pwm-backlight"})

    def duty_of_1000():
        state = Wire().pwm_states()[-1]
        return state.enabled * 1000 * state.duty_ns / state.period_ns

    values = read("Levels")
    assert (len(values), values[:4], values[-1]) == (256, [0, 1, 2, 3], 1000)
    for level in (255, 1, 0, 128):
        set_level(level)
        assert duty_of_1000() == values[level]
    (CLASS / "pwm-backlight/brightness").write_text("999")
    settle()
    assert (read("Brightness"), duty_of_1000()) == (255, 999)
