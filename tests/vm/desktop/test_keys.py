"""Brightness keys on uinput keyboards. On this ladder, a step of 5% is one level."""

import os
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from evdev import ecodes

from tests.vm.guest.desk import (
    DOWN,
    PANEL,
    UP,
    configure,
    load_module,
    open_inputs,
    process,
    set_power,
    settle,
    wake_ups_in,
)
from tests.vm.guest.system import NAME, ROOT, journal, run, set_level

pytestmark = pytest.mark.usefixtures("without_module")


@contextmanager
def daemon_stalled():
    pid = int(process().name)
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@pytest.mark.system
def test_a_keyboard_plugged_in_later_steps_once_for_each_press(pin, plug_in):
    keyboard = plug_in()
    for key, ma in ((UP, 16), (UP, 18), (DOWN, 16)):
        keyboard.press(key)
        pin.look()
        assert pin.rests == [(ma,)]


def test_the_brighter_key_brightens_during_a_fade_to_dark(pin, plug_in):
    keyboard = plug_in()
    run("busctl", "call", NAME, f"{ROOT}/panel", NAME, "Fade", "uu", 1, 3_600_000)
    keyboard.press(UP)
    pin.assert_at(9)


def test_a_held_button_repeats_until_it_is_released(pin, plug_in):
    plug_in((UP,)).hold(UP, 0.65)
    settle()
    pin.look()
    assert pin.rests == [(16,), (18,), (20,), (22,)]


def test_a_keyboards_own_repeats_add_no_steps(pin, plug_in):
    keyboard = plug_in()
    keyboard.send(UP, 1)
    for _ in range(13):
        time.sleep(0.05)
        keyboard.send(UP, 2)
    keyboard.send(UP, 0)
    settle()
    pin.assert_at(12)


def test_a_jammed_key_stops_short_of_black_and_lets_the_daemon_sleep(pin, plug_in):
    plug_in().send(DOWN, 1)
    settle()
    pin.assert_at(1)
    assert (0,) not in pin.rests
    assert wake_ups_in(9) <= 4


def test_up_turns_a_dark_light_on_and_down_does_not(pin, plug_in):
    keyboard = plug_in()
    set_power(False)
    keyboard.press(DOWN)
    pin.assert_at(0)
    keyboard.press(UP)
    pin.assert_at(8)


@pytest.mark.system
def test_the_daemon_receives_no_other_key_and_takes_none_from_others(pin, plug_in):
    keyboard = plug_in()
    plug_in((ecodes.KEY_A,))
    assert open_inputs() == [keyboard.node]
    io = process() / "io"

    def bytes_read_during_100_presses(key):
        before = int(io.read_text().split()[1])
        for _ in range(100):
            keyboard.hold(key, 0.002)
            heard = [event.code for event in keyboard.uinput.device.read()]
            assert key in heard
        settle(1)
        return int(io.read_text().split()[1]) - before

    event_bytes = 24  # The watchdog's wake-ups read 8 at a time.
    assert bytes_read_during_100_presses(ecodes.KEY_A) < 2 * event_bytes
    assert bytes_read_during_100_presses(UP) >= 200 * event_bytes


@pytest.mark.system
def test_unplugging_with_the_key_down_ends_the_repeats(pin, plug_in):
    keyboard = plug_in()
    keyboard.send(UP, 1)
    time.sleep(0.05)
    keyboard.unplug()
    settle()
    pin.assert_at(9)
    assert open_inputs() == []

    plug_in().press(UP)
    pin.assert_at(10)


@pytest.mark.system
def test_a_keyboard_swapped_for_another_under_the_same_node_is_read(pin, plug_in):
    first = plug_in()
    with daemon_stalled():
        first.unplug()
        second = plug_in()
    assert second.node == first.node
    settle(1)
    second.press(UP)
    pin.assert_at(9)


@pytest.mark.system
def test_a_release_lost_in_an_overflow_ends_the_repeats(pin, plug_in):
    keyboard = plug_in()
    keyboard.send(UP, 1)
    time.sleep(0.05)
    with daemon_stalled():
        keyboard.send(UP, 0)
        for _ in range(1000):
            keyboard.send(DOWN, 2)
    settle()
    assert ecodes.SYN_DROPPED in [e.code for e in keyboard.uinput.device.read() if not e.type]
    pin.assert_at(9)


def test_a_release_lost_to_a_grab_ends_the_repeats(pin, plug_in):
    keyboard = plug_in()
    keyboard.send(UP, 1)
    time.sleep(0.05)
    keyboard.uinput.device.grab()
    keyboard.send(UP, 0)
    settle()
    pin.assert_at(9)


def test_a_reload_changes_the_step_the_light_and_whether_keys_are_read(pin, plug_in):
    keyboard = plug_in()
    configure("[keys]\nstep_percent = 20\n", panel=PANEL | {"fade_ms": 300})
    pin.look()
    keyboard.press(UP)
    pin.look()
    assert pin.rests == [(16,), (18,), (20,)]

    configure('[keys]\nlight = "other"\n', panel=PANEL, other=PANEL | {"line": "EN_SET2"})
    keyboard.press(DOWN)
    pin.assert_at(11)
    assert run("busctl", "get-property", NAME, f"{ROOT}/other", NAME, "Brightness") == "u 7\n"

    configure("[keys]\nenabled = false\n")
    assert open_inputs() == []


def test_auto_leaves_the_keys_to_the_desktop_while_the_module_is_loaded(pin, plug_in):
    keyboard = plug_in()
    load_module(True)
    keyboard.press(UP)
    pin.assert_at(8)
    assert pin.edges == []
    assert open_inputs() == []

    load_module(False)
    keyboard.press(UP)
    pin.assert_at(9)

    load_module(True)
    configure("[keys]\nenabled = true\n")
    keyboard.press(UP)
    pin.assert_at(10)


@pytest.mark.system
def test_without_permission_there_is_one_warning_and_the_rest_works(pin, plug_in):
    def warnings():
        """Apart from those that other tests cause by grabbing a device."""
        messages = (entry["MESSAGE"] for entry in journal("PRIORITY=4"))
        return [it for it in messages if "input" in it and "another program has grabbed" not in it]

    assert warnings() == []
    rule = Path("/run/udev/rules.d/99-no-input.rules")
    rule.parent.mkdir(exist_ok=True)
    rule.write_text('SUBSYSTEM=="input", KERNEL=="event*", GROUP="root", MODE="0660"\n')
    run("udevadm", "control", "--reload")
    try:
        for _ in range(2):
            keyboard = plug_in()
            keyboard.press(UP)
            settle(15)
    finally:
        rule.unlink()
        run("udevadm", "control", "--reload")
    pin.assert_at(8)
    (warning,) = warnings()
    assert "no permission to open /dev/input/event" in warning
    set_level(3)
    pin.assert_at(3)

    run("chgrp", "input", keyboard.node)
    settle()
    keyboard.press(UP)
    pin.assert_at(4)
