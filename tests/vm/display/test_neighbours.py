"""A kernel backlight that other programs write to, and whose bus fails now and then."""

import errno
import json
import time

import pytest

from tests.support.backlight_contract import ERRNOS
from tests.vm.guest.desk import configure, settle, wake_ups_in
from tests.vm.guest.devices import Touchscreen
from tests.vm.guest.panel import AUTO, chosen_value, set_parameters
from tests.vm.guest.sleep import suspend
from tests.vm.guest.surroundings import NIGHT, set_clock
from tests.vm.guest.system import UNIT, read, refused, run, set_level

IDLE = "[idle]\n"


def our_writes():
    return read("Statistics")["writes"]


def test_one_failed_write_at_a_sleep_is_tried_again_and_a_touch_wakes(panel, plug_in):
    configure(IDLE, panel=AUTO)
    screen = plug_in(kind=Touchscreen)
    for number in ERRNOS:
        panel.news()
        set_parameters(failing=number, failures=1)
        refused("wledctl", "sleep")
        settle(2)
        assert (panel.news(), read("Target")) == ([0], 200), errno.errorcode[number]
        screen.tap()
        assert panel.news() == [200]


def test_one_failed_write_at_a_suspend_does_not_turn_it_off(panel):
    set_parameters(failing=errno.ENXIO, failures=1)
    suspend()
    assert (panel.value, read("Target")) == (200, 200)


def test_one_failed_write_at_nightfall_does_not_lift_the_cap(panel):
    set_clock(21.9)
    configure(NIGHT, panel=AUTO)
    set_parameters(failing=errno.ENXIO, failures=1)
    settle(400)
    assert (panel.value, read("Target"), read("Dimming")) == (51, 200, ["night"])


@pytest.mark.parametrize(("keys", "last"), [({}, 30), ({"min_value": 15}, 0)])
def test_another_programs_fade_shows_as_written_with_one_write_of_ours(panel, keys, last):
    configure(panel=AUTO | keys)
    set_parameters(write_ms=2)
    fade, before = list(range(254, last - 1, -1)), our_writes()
    panel.news()
    panel.write_all(fade, 0.004)
    settle()
    assert (panel.news(), our_writes() - before) == ([*fade, last], 1)
    assert read("DriverValue") == last
    assert wake_ups_in(9) <= 4  # The watchdog's.


@pytest.mark.parametrize("write_ms", [0, 2, 4, 20])
def test_quick_switching_ends_as_the_last_write_says(panel, write_ms):
    set_parameters(write_ms=write_ms)
    for _ in range(5):
        panel.write_all([200, 0, 200, 0, 200], 0.005)
        settle(2)
        assert (panel.news(), read("Brightness")) == ([200, 0, 200, 0, 200, 200], 200)


@pytest.mark.parametrize(("top", "first", "step"), [(255, 100, 1), (96_000, 50_000, 192)])
def test_no_step_of_read_add_write_is_lost(panel, top, first, step):
    panel.unbind()
    panel.bind("stepped", max_brightness=top)
    panel.write(first)
    set_parameters(write_ms=20)
    for _ in range(100):
        panel.write_all([panel.read("brightness") + step], 0.01)
    settle()
    last, values = first + 100 * step, read("Levels")
    assert (panel.value, chosen_value()) == (last, last)
    assert values[read("Brightness")] == min(values, key=lambda it: abs(it - last))
    assert f"Value:       {last}\n" in run("wledctl", "info")
    run("systemctl", "restart", UNIT)
    assert panel.value == last


def test_bl_power_turns_it_off_and_keeps_it_off(panel):
    for pause_s in (0, 0.001, 0.01, 0.1, 0.9):
        panel.write_all([20], pause_s)
        panel.write(1, "bl_power")
        settle(2)
        assert (panel.value, read("Brightness"), panel.read("brightness")) == (0, 0, 20)
        panel.news()
        panel.write(90)
        settle(2)
        assert (set(panel.news()), read("Powered")) == ({0}, False)
        panel.write(0, "bl_power")
        assert (panel.news(), read("Brightness")) == ([90], 90)


def test_bl_power_keeps_it_off_through_a_restart(panel):
    panel.write(1, "bl_power")
    run("systemctl", "restart", UNIT)
    panel.write(90)
    settle(2)
    assert (set(panel.news()), read("Brightness")) == ({0}, 0)
    panel.write(0, "bl_power")
    assert (panel.news(), read("Brightness")) == ([90], 90)


def test_a_0_in_bl_power_wakes_it_and_a_1_turns_it_off_with_no_blink(panel):
    run("wledctl", "sleep")
    panel.write(0, "bl_power")
    assert (panel.news(), read("Dimming")) == ([0, 200], [])
    run("wledctl", "sleep")
    panel.write(1, "bl_power")
    run("wledctl", "wake")
    assert (set(panel.news()), read("Target")) == ({0}, 0)


def test_the_kernels_own_change_of_bl_power_is_reported_and_is_no_request(panel, plug_in):
    configure(IDLE, panel=AUTO)
    screen = plug_in(kind=Touchscreen)
    set_parameters(blanked=1)
    assert (read("Brightness"), read("Target"), read("Dimming")) == (0, 200, ["display"])
    set_parameters(blanked=0)
    assert (panel.value, read("Brightness"), read("Dimming")) == (200, 200, [])

    panel.write(1, "bl_power")
    settle(2)
    set_parameters(blanked=0)
    screen.tap()
    settle(2)
    saved = json.loads(run("cat", "/var/lib/wled-daemon/state.json"))["lights"]["panel"]
    assert (panel.value, saved["powered"], read("Brightness")) == (200, True, 200)


def test_a_scripts_fade_to_0_is_one_off(panel):
    panel.write_all([*range(199, 2, -4), 0], 0.02)
    settle()
    assert (panel.value, chosen_value()) == (0, 200)
    run("wledctl", "on")
    assert panel.value == 200


@pytest.mark.parametrize("write_ms", [0, 20])
def test_a_script_that_saves_and_restores_a_sleeping_panel_leaves_it_as_it_was(panel, write_ms):
    set_parameters(write_ms=write_ms)
    run("wledctl", "sleep")
    run("brightnessctl", "--save", "set", "10")
    run("brightnessctl", "--restore")
    time.sleep(2)
    assert panel.value == 0
    run("wledctl", "wake")
    assert panel.value == 200


def test_a_request_for_the_present_level_repairs_a_reset_of_the_firmware(panel):
    set_level(40)
    set_parameters(reset_to=255)
    run("wledctl", "set", "40")
    assert panel.news() == [40, 255, 40]
