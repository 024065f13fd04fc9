"""Input devices as they really are, under the shipped unit. Level 8 is chosen, and 3 is dimmed."""

import os
import time
from pathlib import Path

import pytest
from evdev import ecodes as e

from tests.vm.guest.desk import PANEL, configure, set_power, settle, wake_ups_in
from tests.vm.guest.devices import Application, Gadget, Gamepad, SingleTouch, Touchscreen, axes
from tests.vm.guest.system import LIGHT, journal, read, run

pytestmark = pytest.mark.usefixtures("without_module")

IDLE = "[idle]\ndim_after_s = 4\noff_after_s = 8\n"
TO_DARK = 10


def doctor(check):
    (line,) = (it for it in run("wledctl", "doctor").splitlines() if it[9:].startswith(check))
    return line


def call(method):
    run("busctl", "call", *LIGHT, method)


def wake(pin):
    call("Wake")
    pin.assert_at(8)


@pytest.fixture
def dark_panel(plug_in, pin):
    """Plugs a device in, gives it an application, and waits until the panel is dark."""

    def plug(*arguments, kind=Touchscreen, idle=IDLE):
        device = plug_in(*arguments, kind=kind)
        device.application = Application(device.node)
        configure(idle)
        settle(TO_DARK)
        pin.assert_at(0)
        return device

    return plug


@pytest.mark.system
def test_a_panel_whose_touchscreen_another_program_has_grabbed_stays_lit(pin, dark_panel):
    screen = dark_panel()
    wake(pin)
    screen.application.grab()
    for _ in range(30):
        screen.tap()
    pin.assert_at(8)
    assert (pin.edges, read("HeldBy")) == ([], ["grabbed"])
    assert len(screen.application.touches()) == 60
    assert doctor("idle").startswith("warning") and "turn that program's grab" in doctor("idle")
    warnings = [it["MESSAGE"] for it in journal("--priority=warning")]
    assert sum(f"another program has grabbed {screen.node}" in it for it in warnings) == 1

    call("Sleep")
    settle(TO_DARK)
    pin.assert_at(0)
    wake(pin)
    screen.application.ungrab()
    settle(4 + TO_DARK)
    pin.assert_at(0)
    assert read("HeldBy") == []


def test_a_program_that_starts_and_grabs_in_the_dark_gets_a_lit_panel(pin, dark_panel):
    screen = dark_panel(idle=IDLE + "swallow_touch = false")
    application = Application(screen.node)
    application.grab()
    settle()
    pin.assert_at(8)


def test_a_key_remapper_does_not_keep_the_panel_awake_but_a_grab_of_every_keyboard_does(
    pin, plug_in
):
    own, remapped = plug_in(), plug_in()
    keyboards = [it for it in Path("/dev/input").glob("event*") if is_keyboard(it)]
    programs = {str(node): Application(str(node)) for node in keyboards}
    for node, program in programs.items():
        if node != remapped.node:
            program.grab()
    assert own.node in programs
    configure(IDLE)
    settle(TO_DARK)
    pin.assert_at(0)
    remapped.press(e.KEY_A)
    programs[remapped.node].grab()
    settle(TO_DARK)
    pin.assert_at(8)
    for program in programs.values():
        program.ungrab()


def is_keyboard(node):
    words = Path("/sys/class/input", node.name, "device/capabilities/key").read_text().split()
    return int(words[-1], 16) >> e.KEY_A & 1


def test_no_press_of_a_gamepad_is_lost_in_the_jitter_of_its_stick(pin, dark_panel):
    pad = dark_panel(kind=Gamepad)
    for turn in range(20):
        pad.jitter(1.5 + turn / 20)
        pin.assert_at(0)
        pad.report((e.EV_KEY, e.BTN_SOUTH, 1))
        pad.report((e.EV_KEY, e.BTN_SOUTH, 0))
        pad.jitter(0.1)
        pin.assert_at(8)
        call("Sleep")


def test_a_jittering_stick_costs_an_awake_panel_one_wake_up_a_second(pin, plug_in):
    configure("[idle]\ndim_after_s = 600")
    pad = plug_in(kind=Gamepad)
    if not (child := os.fork()):
        pad.jitter(23)
        os._exit(0)
    settle(2)
    assert wake_ups_in(20) <= 21 + 8  # The rest are the watchdog's.
    os.waitpid(child, 0)


@pytest.mark.parametrize(("presses", "seconds"), [(8, 1.5), (1, 12)])
def test_a_resistive_panel_does_not_dim_while_it_is_pressed(pin, dark_panel, presses, seconds):
    screen = dark_panel(e.BTN_TOUCH, kind=SingleTouch)
    wake(pin)
    for _ in range(presses):
        screen.press(seconds)
    pin.assert_at(8)
    assert pin.edges == []


def test_a_touchscreen_that_is_an_absolute_mouse_wakes_without_a_click(pin, dark_panel):
    screen = dark_panel(e.BTN_LEFT, kind=SingleTouch)
    screen.press()
    settle(1)
    pin.assert_at(8)
    assert screen.application.presses() == []
    screen.press()
    assert screen.application.presses() == [(e.BTN_LEFT, 1), (e.BTN_LEFT, 0)]
    assert f"{screen.node} (SingleTouch) counts, and is swallowed" in doctor("input")


def test_the_second_node_of_a_panel_is_swallowed_too(pin, dark_panel):
    first, second = dark_panel(), dark_panel(e.BTN_LEFT, kind=SingleTouch)
    first.down(500, 500)
    time.sleep(0.05)
    second.press()
    first.up()
    settle(1)
    pin.assert_at(8)
    assert first.application.presses() + second.application.presses() == []


def test_an_accelerometer_with_a_knock_button_is_neither_activity_nor_grabbed(pin, dark_panel):
    capabilities = {e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: axes(4095, e.ABS_X, e.ABS_Y, e.ABS_Z)}
    sensor = dark_panel(capabilities, kind=Gadget)
    sensor.report((e.EV_ABS, e.ABS_X, 3000), (e.EV_KEY, e.BTN_TOUCH, 1))
    settle(2)
    pin.assert_at(0)
    assert sensor.application.presses() == [(e.BTN_TOUCH, 1)]
    assert "(Gadget) does not count, as it is an accelerometer" in doctor("input")


@pytest.mark.parametrize(("after_s", "presses"), [(0.02, False), (0.28, False), (0.35, True)])
def test_a_bounce_after_the_waking_touch_presses_nothing(pin, dark_panel, after_s, presses):
    screen = dark_panel()
    screen.down(100, 100)
    time.sleep(0.1)
    screen.up()
    time.sleep(after_s)
    screen.tap(100, 100)
    pin.assert_at(8)
    assert screen.application.touches() == [(100, 100), "up"] * presses


def repeat(keyboard, seconds):
    for _ in range(40 * seconds):
        keyboard.send(e.KEY_A, 2)
        time.sleep(1 / 40)


def test_a_held_key_keeps_the_panel_lit_unless_it_was_down_before_a_sleep(pin, plug_in):
    keyboard = plug_in()
    configure(IDLE)
    keyboard.send(e.KEY_A, 1)
    repeat(keyboard, 1)
    pin.look()
    repeat(keyboard, 12)
    pin.assert_at(8)
    assert pin.edges == []
    call("Sleep")
    repeat(keyboard, 5)
    pin.assert_at(0)
    keyboard.send(e.KEY_A, 0)


def finger(screen, slot, tracking_id):
    values = {e.ABS_MT_SLOT: slot, e.ABS_MT_TRACKING_ID: tracking_id}
    screen.report(*((e.EV_ABS, *it) for it in values.items()))
    time.sleep(0.5)


def test_a_stuck_contact_does_not_let_the_waking_touch_through(pin, dark_panel):
    screen = dark_panel()
    wake(pin)
    finger(screen, 1, 77)
    settle(60 + TO_DARK)
    pin.assert_at(0)
    screen.application.presses()
    finger(screen, 0, 78)
    finger(screen, 0, -1)
    pin.assert_at(8)
    assert screen.application.presses() == []

    settle(TO_DARK)
    finger(screen, 1, -1)  # It comes unstuck in the dark.
    assert screen.application.presses() == [(e.ABS_MT_TRACKING_ID, -1)]
    pin.assert_at(0)
    screen.tap()
    pin.assert_at(8)
    assert screen.application.presses() == []


@pytest.mark.parametrize("held_s", [1, 20])
@pytest.mark.system
def test_a_key_of_the_touchscreen_that_is_down_at_the_grab_is_released(pin, dark_panel, held_s):
    screen = dark_panel(e.KEY_HOMEPAGE)
    wake(pin)
    screen.report((e.EV_KEY, e.KEY_HOMEPAGE, 1))
    call("Sleep")
    settle(held_s)
    screen.report((e.EV_KEY, e.KEY_HOMEPAGE, 0))
    settle(1)
    pin.assert_at(0)
    assert screen.application.presses() == [(e.KEY_HOMEPAGE, 1), (e.KEY_HOMEPAGE, 0)]
    screen.tap()
    pin.assert_at(8)
    assert screen.application.presses() == []


def test_a_resistive_panel_that_is_stuck_down_still_wakes_when_the_point_moves(pin, dark_panel):
    screen = dark_panel(e.BTN_TOUCH, kind=SingleTouch)
    screen.report((e.EV_KEY, e.BTN_TOUCH, 1))
    settle(60 + TO_DARK)
    pin.assert_at(0)
    screen.report((e.EV_ABS, e.ABS_X, 3000))
    settle(1)
    pin.assert_at(8)


def test_a_panel_that_reports_only_positions_wakes(pin, plug_in):
    capabilities = {e.EV_ABS: axes(1023, e.ABS_MT_POSITION_X, e.ABS_MT_POSITION_Y)}
    screen = plug_in(capabilities, [e.INPUT_PROP_DIRECT], kind=Gadget)
    configure(IDLE)
    settle(TO_DARK)
    pin.assert_at(0)
    screen.report((e.EV_ABS, e.ABS_MT_POSITION_X, 9), (e.EV_SYN, e.SYN_MT_REPORT, 0))
    settle(1)
    pin.assert_at(8)


def test_axes_past_those_of_a_finger_do_not_leave_the_touchscreen_grabbed(pin, dark_panel):
    codes = (e.ABS_X, e.ABS_MT_SLOT, e.ABS_MT_TRACKING_ID, 0x3E)
    screen = dark_panel({e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: axes(9, *codes)}, kind=Gadget)
    wake(pin)
    finger(screen, 0, 5)
    assert screen.application.presses() == [(e.ABS_MT_TRACKING_ID, 5)]


@pytest.mark.system
def test_a_touchscreen_that_the_daemon_may_only_read_is_swallowed_too(pin, plug_in):
    screen = plug_in(kind=Touchscreen)
    Path(screen.node).chmod(0o640)
    application = Application(screen.node)
    configure(IDLE)
    for place in (100, 900):
        settle(TO_DARK)
        pin.assert_at(0)
        screen.tap(place, place)
        pin.assert_at(8)
        assert application.presses() == []


@pytest.mark.system
def test_a_touchscreen_can_be_unplugged_under_the_waking_finger(pin, dark_panel):
    screen = dark_panel()
    screen.down(1, 1)
    time.sleep(0.1)
    screen.unplug()
    settle(1)
    pin.assert_at(8)
    assert screen.node not in read("Watched")


def test_a_dimmed_panel_can_swallow_its_touch_too(pin, dark_panel):
    screen = dark_panel(idle=IDLE + 'swallow_touch = "dimmed"')
    wake(pin)
    settle(5)
    pin.assert_at(3)
    screen.tap()
    pin.assert_at(8)
    assert screen.application.presses() == []


def test_a_light_that_was_turned_off_swallows_nothing(pin, dark_panel):
    screen = dark_panel()
    set_power(False)
    settle(TO_DARK)
    screen.tap(5, 5)
    assert screen.application.touches() == [(5, 5), "up"]


def test_an_ignored_device_is_no_activity(pin, dark_panel):
    screen = dark_panel(idle=IDLE + 'ignore = ["touchscreen"]')
    screen.tap(5, 5)
    pin.assert_at(0)
    assert screen.application.touches() == [(5, 5), "up"]
    assert "(Touchscreen) does not count, as it is listed in ignore" in doctor("input")


def test_two_lights_share_one_grab(pin, dark_panel):
    screen = dark_panel()
    night = '[night]\nlight = "lid"\nfrom = "00:00"\nto = "24:00"\noff_after_s = 2'
    configure(IDLE + night, panel=PANEL, lid=PANEL | {"line": "EN_SET2"})
    settle(TO_DARK)
    assert (read("HeldBy"), run("wledctl", "-d", "lid", "get")) == ([], "0\n")
    screen.tap()
    pin.assert_at(8)
    assert run("wledctl", "-d", "lid", "get") == "8\n"
    assert screen.application.presses() == []
