"""[idle] under the shipped unit. The chosen level is 8, and so the dimmed one is 3."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from evdev import AbsInfo, ecodes

from tests.support.manual import recipe
from tests.vm.guest.desk import (
    PANEL,
    UP,
    Device,
    configure,
    process,
    set_power,
    settle,
    wake_ups_in,
)
from tests.vm.guest.devices import Application, Gadget, Mouse, Touchscreen
from tests.vm.guest.surroundings import blank
from tests.vm.guest.system import UNIT, journal, read, run, set_level, unit, wait_until
from tests.vm.guest.wire import AUX

pytestmark = pytest.mark.usefixtures("with_module")

IDLE = recipe("A kiosk", "toml")
TO_DIM, TO_DARK = 62, 302


def doctor_on_idle():
    (line,) = (line for line in run("wledctl", "doctor").splitlines() if line[9:13] == "idle")
    return line


@pytest.fixture
def screen(plug_in, with_module):
    configure(IDLE)
    screen = plug_in(kind=Touchscreen)
    screen.application = Application(screen.node)
    screen.tap(100, 100)
    assert screen.application.touches() == [(100, 100), "up"]
    return screen


@pytest.mark.system
def test_a_panel_dims_goes_dark_and_wakes_and_the_waking_tap_presses_nothing(pin, screen):
    settle(55)
    pin.assert_at(8)
    settle(7)
    pin.assert_at(3)
    assert (read("Brightness"), read("Target"), read("Dimming")) == (3, 8, ["idle"])
    screen.tap(200, 200)
    pin.assert_at(8)
    assert screen.application.touches() == [(200, 200), "up"]

    settle(TO_DARK)
    pin.assert_at(0)
    screen.tap(700, 300)
    pin.assert_at(8)
    assert pin.rests == [(14,)]
    assert screen.application.touches() == []
    screen.tap(700, 900)
    assert screen.application.touches() == [(700, 900), "up"]
    assert screen.node in doctor_on_idle()


@pytest.mark.system
def test_a_finger_that_is_down_when_the_panel_sleeps_is_seen_to_lift(pin, screen):
    screen.down(300, 300)
    settle(2)
    run("wledctl", "sleep")
    screen.up()
    settle(2)
    pin.assert_at(0)
    screen.tap()
    pin.assert_at(8)
    assert screen.application.touches() == [(300, 300), "up"]


def kill_and_wait():
    pid = process().name
    os.kill(int(pid), signal.SIGKILL)
    wait_until(lambda: unit("ActiveState") == "active" and unit("MainPID") != pid)
    run("systemctl", "restart", UNIT)  # The fixture takes any restart by systemd for a crash.


@pytest.mark.parametrize(
    "end",
    [lambda: set_level(8), lambda: configure(), kill_and_wait],
    ids=["a request", "a reload without the table", "a crash"],
)
@pytest.mark.system
def test_nothing_stays_grabbed_or_dark_after(pin, screen, end):
    settle(TO_DARK)
    pin.assert_at(0)
    end()
    settle()
    pin.assert_at(8)
    screen.tap(400, 400)
    assert screen.application.touches() == [(400, 400), "up"]


def test_a_reload_changes_the_table_without_a_blink(pin, screen):
    settle(TO_DARK)
    pin.assert_at(0)
    configure(IDLE + "swallow_touch = false")
    pin.assert_at(0)
    assert pin.edges == []
    screen.tap(400, 400)
    pin.assert_at(8)
    assert screen.application.touches() == [(400, 400), "up"]


def test_a_light_that_a_reload_removes_is_left_lit(pin):
    other = PANEL | {"line": "EN_SET2"}
    configure(IDLE)
    settle(TO_DARK)
    pin.assert_at(0)
    configure(IDLE, other=other)
    pin.assert_at(8)


def test_input_does_not_light_a_panel_that_was_turned_off(pin, screen):
    set_power(False)
    settle(TO_DARK)
    screen.tap()
    pin.assert_at(0)


def test_jitter_switches_and_accelerometers_are_no_activity(pin, plug_in):
    configure(IDLE)
    mouse = plug_in(kind=Mouse)
    jack = plug_in({ecodes.EV_SW: [ecodes.SW_HEADPHONE_INSERT]}, kind=Gadget)
    axis = (ecodes.ABS_X, AbsInfo(0, -512, 512, 0, 0, 0))
    tilt = plug_in({ecodes.EV_ABS: [axis]}, [ecodes.INPUT_PROP_ACCELEROMETER], kind=Gadget)
    settle(TO_DIM)
    for way in (1, -1) * 10:
        mouse.move(way)
        jack.report((ecodes.EV_SW, ecodes.SW_HEADPHONE_INSERT, int(way > 0)))
        tilt.report((ecodes.EV_ABS, ecodes.ABS_X, 400 * way))
        time.sleep(0.2)
    settle(2)
    pin.assert_at(3)
    mouse.move(30)
    settle(0.1)
    pin.assert_at(8)


def test_a_busy_mouse_costs_one_wake_up_a_second(pin, plug_in):
    configure("[idle]\ndim_after_s = 3")
    mouse = plug_in(kind=Mouse)
    set_level(8)
    if not (mover := os.fork()):
        while True:
            mouse.move(7)
            time.sleep(0.02)
    settle()
    pin.look()
    wake_ups = wake_ups_in(20)
    os.kill(mover, signal.SIGKILL)
    os.waitpid(mover, 0)
    assert wake_ups <= 21 + 8  # The rest are the watchdog's.
    pin.assert_at(8)
    assert pin.edges == []


def test_the_key_that_puts_the_panel_to_sleep_does_not_wake_it_and_no_key_is_logged(pin, plug_in):
    configure(IDLE)
    keyboard = plug_in()
    logged = len(journal())
    keyboard.send(ecodes.KEY_A, 1)
    run("wledctl", "sleep")
    keyboard.send(ecodes.KEY_A, 2)
    keyboard.send(ecodes.KEY_A, 0)
    settle()
    pin.assert_at(0)
    keyboard.press(ecodes.KEY_A)
    pin.assert_at(8)
    assert len(journal()) == logged


def test_the_brighter_key_on_a_dimmed_panel_goes_from_the_chosen_level(pin, plug_in):
    configure(IDLE + "[keys]\nenabled = true")
    keyboard = plug_in()
    settle(TO_DIM)
    keyboard.press(UP)
    pin.assert_at(9)


def test_a_desktop_does_not_choose_the_dimmed_level_by_accident(pin):
    configure(IDLE)
    device = Device()
    settle(TO_DIM)
    assert device.levels == (8, 3)
    device["brightness"] = device["actual_brightness"]
    assert read("Target") == 8
    run("brightnessctl", "set", "+1")
    settle()
    pin.assert_at(9)


@pytest.mark.system
def test_an_idle_inhibitor_holds_dimming_off(pin):
    configure(IDLE)
    with subprocess.Popen(["systemd-inhibit", "--what=idle", "cat"], stdin=subprocess.PIPE):
        wait_until(lambda: read("HeldBy") == ["inhibitor"])
        set_level(8)
        pin.look()
        settle(TO_DARK)
        pin.assert_at(8)
        assert "held off by an idle inhibitor" in doctor_on_idle()
    settle(TO_DIM)
    pin.assert_at(3)


@pytest.fixture
def motion():
    """Drives the line that is jumpered to AUX_LOOP, through sysfs, as gpiod 1 and 2 differ."""
    gpio = Path("/sys/class/gpio")
    number = str(int(next(gpio.glob("gpiochip*/base")).read_text()) + AUX)
    before = set(gpio.iterdir())
    (gpio / "export").write_text(number)
    (line,) = set(gpio.iterdir()) - before
    yield (line / "direction").write_text
    (gpio / "unexport").write_text(number)


@pytest.mark.system
def test_a_wake_line_is_activity_for_as_long_as_it_is_high(pin, motion):
    configure(IDLE + 'wake_line = "AUX_LOOP"')
    settle(TO_DARK)
    pin.assert_at(0)
    motion("high")
    settle(0.2)
    pin.assert_at(8)
    settle(TO_DARK)
    pin.assert_at(8)
    assert "held off by the wake line" in doctor_on_idle()
    motion("low")
    settle(TO_DIM)
    pin.assert_at(3)


def test_a_wake_line_can_be_active_low(pin, motion):
    motion("high")
    configure(IDLE + 'wake_line = "AUX_LOOP"\nwake_line_active_low = true')
    settle(TO_DARK)
    pin.assert_at(0)
    motion("low")
    settle(TO_DARK)
    pin.assert_at(8)
    assert read("HeldBy") == ["wake_line"]


@pytest.mark.parametrize("display", ["true", '"Virtual-1"'])
@pytest.mark.system
def test_a_blanked_display_is_dark_and_its_compositor_gets_the_touch(pin, screen, display):
    configure(IDLE + f"follow_display = {display}")
    blank(True)
    settle(2)
    pin.assert_at(0)
    assert read("Dimming") == ["display"]
    settle(TO_DARK)
    screen.tap(600, 600)
    assert screen.application.touches() == [(600, 600), "up"]
    pin.assert_at(0)
    blank(False)
    settle(0.5)
    pin.assert_at(8)


@pytest.mark.parametrize("seconds_between", [0, 2])
@pytest.mark.system
def test_a_blanked_display_that_drops_its_hot_plug_stays_dark(pin, seconds_between):
    (status,) = Path("/sys/class/drm").glob("card*-Virtual-1/status")
    configure("[idle]\nfollow_display = true")
    blank(True)
    settle(seconds_between)
    status.write_text("off")
    try:
        settle(30)
        pin.assert_at(0)
        assert set(pin.rests) == {(0,)}
    finally:
        status.write_text("detect")
        blank(False)
    settle(2)
    pin.assert_at(8)
