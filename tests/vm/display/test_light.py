"""A kernel backlight under the shipped unit: requests, automatic brightness and other writers."""

import errno
import json
import os
import subprocess
import time
from itertools import groupby

import pytest

from tests.support.datasheets import case
from tests.support.manual import recipe
from tests.vm.guest.desk import (
    CLASS,
    DOWN,
    PANEL,
    UP,
    configure,
    process,
    set_power,
    settle,
    wake_ups_in,
)
from tests.vm.guest.devices import Application, LightSensor, Touchscreen
from tests.vm.guest.observer import Observer
from tests.vm.guest.panel import AUTO, NAME, set_parameters
from tests.vm.guest.surroundings import NIGHT, set_clock
from tests.vm.guest.system import LIGHT, UNIT, journal, read, refused, run, set_level
from tests.vm.guest.wire import Wire

IDLE = "[idle]\ndim_after_s = 60\noff_after_s = 120\n"

# A desktop's key binding: 20 values for each press, after a moment.
DESKTOP = """
import sys, time, evdev, pathlib
file = pathlib.Path(sys.argv[2])
for event in evdev.InputDevice(sys.argv[1]).read_loop():
    if (event.type, event.value) == (1, 1):
        time.sleep(0.1)
        file.write_text(str(int(file.read_text()) + (20 if event.code == 225 else -20)))
"""


def test_a_level_is_one_write_and_never_comes_back_as_a_request(panel):
    configure(IDLE, panel=AUTO)
    set_level(180)
    settle(65)
    assert panel.news()[0] == 180
    assert (panel.value, read("Target"), read("Dimming")) == (54, 180, ["idle"])
    assert (read("Chip"), read("Current"), read("Verification")) == ("kernel", -1, "driver")


def test_it_needs_no_real_time_no_gpiod_and_no_polling(panel):
    run("systemctl", "restart", UNIT)
    settle(30)  # GLib's spare threads end.
    threads = [int(task.name) for task in (process() / "task").iterdir()]
    assert {os.sched_getscheduler(thread) for thread in threads} == {os.SCHED_OTHER}
    assert "gpiod" not in (process() / "maps").read_text()
    assert journal("--priority=warning") == []
    assert set(panel.news()) == {200}

    def switches():
        texts = [(process() / f"task/{it}/status").read_text() for it in threads[1:]]
        return [int(it.split("\nvoluntary_ctxt_switches:")[1].split()[0]) for it in texts]

    before = switches()
    assert wake_ups_in(100) <= 40  # The watchdog's pings, which also wake the emitter.
    assert len([old for old, new in zip(before, switches(), strict=True) if new > old]) == 1


def test_a_fade_is_even_and_makes_at_most_60_writes_a_second(panel):
    run("wledctl", "set", "1", "--fade", "2000")
    settle()
    values = panel.news()
    times = [at for at, _ in panel.log()[-len(values) :]]
    assert values == sorted(set(values), reverse=True) and values[-1] == 1
    assert len(values) > 60 and 1.9 < times[-1] - times[0] < 2.1
    assert min(last - first for first, last in zip(times, times[60:], strict=False)) > 1


def test_it_dims_goes_dark_and_the_waking_tap_presses_nothing(panel, plug_in):
    configure(IDLE, panel=AUTO | {"min_value": 12})
    screen = plug_in(kind=Touchscreen)
    application = Application(screen.node)
    settle(60)
    assert panel.value == 60
    settle(60)
    *fading, last = panel.news()
    assert min(fading) >= 12 and last == 0
    screen.tap()
    assert (panel.news(), application.touches()) == ([200], [])
    screen.tap(100, 100)
    assert application.touches() == [(100, 100), "up"]


def test_a_night_caps_it_and_another_programs_write_lifts_the_cap(panel):
    set_clock(21.9)
    configure(NIGHT, panel=AUTO)
    settle(400)
    assert (panel.value, read("Dimming")) == (51, ["night"])
    panel.write(90)
    assert (panel.value, read("Target"), read("Dimming")) == (90, 90, [])


def test_it_follows_a_sensor_and_only_another_programs_write_bends_the_curve(panel):
    sensor = LightSensor()
    sensor.shine(1000)
    sensor.plug(True)
    configure(recipe("A light sensor", "toml"), panel=AUTO | {"fade_ms": 300})

    def value_at(lux):
        sensor.shine(lux)
        settle(15)
        return panel.value

    assert [value_at(lux) for lux in (1000, 0, 1000)] == [255, 51, 255]
    panel.write(100)
    assert [value_at(lux) for lux in (1000, 0, 1000)] == [100, 51, 100]
    sensor.plug(False)


def test_another_programs_write_is_a_request_with_no_fade_back(panel):
    configure(panel=AUTO | {"min_value": 12, "max_value": 220, "fade_ms": 1000})
    for written, value in ((100, 100), (3, 12), (255, 220), (0, 0), (50, 50)):
        panel.news()
        panel.write(written)
        assert panel.news() == list(dict.fromkeys((written, value)))
        assert read("Levels")[read("Brightness")] == value
    run("brightnessctl", "set", "+10")
    settle()
    saved = json.loads(run("cat", "/var/lib/wled-daemon/state.json"))
    assert saved["lights"]["panel"] == {"driver_value": 60, "max_brightness": 255, "powered": True}


def test_the_last_of_a_stream_of_writes_wins(panel):
    set_parameters(write_ms=5)
    for value in range(199, 99, -1):
        (CLASS / NAME / "brightness").write_text(str(value))
        time.sleep(0.003 * (value % 7))
    settle(2)
    assert (panel.value, read("Brightness")) == (100, 100)


def test_a_write_that_is_under_way_is_not_wiped_out_by_a_fade(panel):
    set_parameters(write_ms=8)
    for turn in range(12):
        set_level(255)
        run("busctl", "call", *LIGHT, "Fade", "uu", 100, 2000)
        time.sleep(0.5 + 0.003 * turn)
        panel.write(30)
        assert (panel.value, read("Target")) == (30, 30)


def test_a_script_that_saves_and_restores_a_sleeping_panel_leaves_it_lit(panel):
    run("wledctl", "sleep")
    run("brightnessctl", "--save", "set", "10")
    settle(1)
    run("wledctl", "wake")
    run("brightnessctl", "--restore")
    settle(1)
    assert (panel.value, read("Target")) == (200, 200)


def test_a_step_up_from_the_dimmed_level_is_shown(panel):
    run("wledctl", "dim")
    run("brightnessctl", "set", "+10")
    settle(1)
    assert (panel.value, read("Dimming")) == (70, [])


def test_a_desktops_dimming_neither_wakes_it_nor_loses_the_level(panel):
    run("wledctl", "dim")
    panel.write(30)
    run("wledctl", "sleep")
    panel.write(20)
    assert (panel.value, read("Target")) == (0, 20)
    panel.write(0)
    panel.write(60)  # What it had read.
    assert (panel.value, read("Dimming")) == (200, [])


def test_a_request_lights_it_whatever_bl_power_was_left_at_but_dimming_does_not(panel):
    panel.write(4, "bl_power")
    set_power(True)
    assert panel.news() == [0, 0, 200]
    panel.write(4, "bl_power")
    run("wledctl", "set", "190", "--fade", "100")
    settle(1)
    assert panel.value == 190
    configure(IDLE, panel=AUTO)
    panel.news()
    set_parameters(blanked=1)
    settle(70)
    assert (set(panel.news()), panel.read("bl_power")) == ({0}, 4)
    set_parameters(blanked=0)
    run("wledctl", "wake")
    assert panel.value == 190


@pytest.mark.parametrize("command", ["off", "sleep"])
def test_it_stays_dark_through_an_unblank(panel, command):
    run("wledctl", command)
    set_parameters(blanked=1)
    set_parameters(blanked=0)
    settle()
    assert set(panel.news()) == {0}
    run("wledctl", "on")
    assert panel.value == 200


def test_a_failed_write_is_an_error_and_is_tried_again_until_it_works(panel):
    set_parameters(failing=errno.EIO)
    assert "refused level 50: Input/output error" in refused("wledctl", "set", "50")
    settle(30)
    assert (panel.news(), read("Verification"), read("Brightness")) == ([], "failed", 200)
    set_parameters(failing=0)
    settle(6)
    assert (panel.news(), read("Verification"), read("Brightness")) == ([50], "driver", 50)
    assert sum("refused level" in it["MESSAGE"] for it in journal()) == 1


def test_another_programs_failed_write_is_not_reported_as_the_level(panel):
    set_parameters(failing=errno.EIO)
    with pytest.raises(OSError, match="Input/output"):
        panel.write(70)
    settle()
    assert (read("Verification"), read("Brightness")) == ("failed", 200)
    set_parameters(failing=0)
    settle(6)
    assert (panel.news(), read("Brightness")) == ([70], 70)


def test_a_slow_bus_delays_neither_a_call_nor_another_lights_burst(panel):
    """The guest's clock counts instructions, so these times do not depend on the host."""
    configure(panel=AUTO, keypad=PANEL)
    pin = Observer(Wire(), case("AAT3104-1"))
    assert sorted(path.name for path in CLASS.iterdir()) == [NAME, "keypad"]
    set_parameters(write_ms=2000)
    run("busctl", "call", *LIGHT, "Fade", "uu", 1, 10_000)
    settle(1)
    start = time.monotonic()
    run("wledctl", "-d", "keypad", "set", "3")
    assert read("Target") == 1
    assert time.monotonic() - start < 0.5
    pin.assert_at(3)
    settle(15)
    assert panel.value == 1


def test_a_key_is_one_step_on_the_console_and_under_a_desktop(panel, plug_in):
    keyboard = plug_in()
    for key in (UP, DOWN, DOWN):
        keyboard.press(key)
        settle(1)
    assert panel.news() == [213, 200, 187]
    keyboard.hold(DOWN, 0.95)
    settle(2)
    assert len(panel.news()) == 7

    set_level(100)
    panel.news()
    desktop = subprocess.Popen(
        ["python3", "-c", DESKTOP, keyboard.node, CLASS / NAME / "brightness"]
    )
    try:
        settle()
        for key in (UP, UP, DOWN):
            keyboard.press(key)
        keyboard.hold(UP, 2)
        settle()
        assert [value for value, _ in groupby(panel.news())] == [120, 140, 120, 140]
    finally:
        desktop.kill()
        desktop.wait()
    keyboard.press(UP)
    settle()
    assert panel.news() == [153]
