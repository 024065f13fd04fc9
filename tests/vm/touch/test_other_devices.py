"""Two displays, doubled keys, remote controls and weak inhibitors. The panel's level is 200."""

import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from evdev import InputDevice
from evdev import ecodes as e

from tests.vm.guest.desk import DOWN, configure, settle
from tests.vm.guest.devices import Application, Gadget, Touchscreen
from tests.vm.guest.panel import AUTO, NAME, Panel
from tests.vm.guest.seat import doctor
from tests.vm.guest.system import read, run, wait_until

TWO = {"panel": {"kernel_device": NAME}, "right": {"kernel_device": "right"}}
IDLE = "[idle]\noff_after_s = 8\n"
BOTH = 'light = ["panel", "right"]\n'
OWN_KEYS = "[keys]\nenabled = true\nstep_percent = 20\n"
TO_DARK = 10
BUS_CEC = 0x1E


class RightScreen(Touchscreen):
    """A touchscreen with another name."""


@pytest.fixture
def right(panel):
    """Return a second display, at level 100."""
    Panel(1).bind("right")
    configure(**TWO)
    run("wledctl", "-d", "right", "set", 100)
    return Panel(1)


def test_a_list_of_lights_sleeps_and_wakes_together(panel, right, plug_in):
    screen = plug_in(kind=Touchscreen)
    application = Application(screen.node)
    configure(IDLE + BOTH, **TWO)
    settle(TO_DARK)
    assert (panel.value, right.value) == (0, 0)
    screen.tap()
    assert (panel.value, right.value, application.presses()) == (200, 100, [])


def test_a_list_of_lights_shares_one_wake_line(panel, right, wire):
    configure(f'{IDLE}{BOTH}wake_line = "GPIO27"', **TWO)
    settle(TO_DARK)
    assert (panel.value, right.value) == (0, 0)
    with subprocess.Popen(["gpioset", "GPIO17=1"]) as sensor:
        settle(TO_DARK)
        sensor.kill()
    assert (panel.value, right.value) == (200, 100)


def test_the_screen_of_a_display_that_is_left_out_is_swallowed_unless_ignored(
    panel, right, plug_in
):
    plug_in(kind=Touchscreen)
    screen = plug_in(kind=RightScreen)
    application = Application(screen.node)
    configure(IDLE, **TWO)
    note = "leaves out right, but its touchscreen is swallowed too while panel is dark; list that"
    assert f"{note} touchscreen in ignore" in run("wled-daemon", "--check")
    assert (finding := doctor()["input"]).startswith("warning") and note in finding

    configure(IDLE + 'ignore = ["RightScreen"]', **TWO)
    settle(TO_DARK)
    screen.tap(5, 5)
    assert (panel.value, right.value, application.touches()) == (0, 100, [(5, 5), "up"])


def test_swallow_touch_false_holds_for_a_light_that_sleeps_by_a_night(panel, right, plug_in):
    screen = plug_in(kind=Touchscreen)
    application = Application(screen.node)
    night = '[night]\nlight = "right"\nfrom = "00:00"\nto = "24:00"\noff_after_s = 8\n'
    configure(night + "[idle]\nswallow_touch = false", **TWO)
    settle(TO_DARK)
    assert right.value == 0
    screen.tap(5, 5)
    assert (right.value, application.touches()) == (100, [(5, 5), "up"])


@pytest.mark.parametrize("enabled", ["true", '"auto"'])
def test_the_keys_step_each_light_of_a_list_once(panel, right, plug_in, enabled):
    keyboard = plug_in()
    configure(f"[keys]\nenabled = {enabled}\nstep_percent = 20\n{BOTH}", **TWO)
    keyboard.press(DOWN)
    settle(1)
    assert (panel.value, right.value) == (149, 49)


def test_the_keys_step_the_light_of_a_list_that_the_desktop_leaves_out(panel, right, plug_in):
    keyboard = plug_in()
    configure(f"[keys]\nstep_percent = 20\n{BOTH}", **TWO)
    keyboard.hold(DOWN, 0.05)
    panel.write(180)
    settle(2)
    assert (panel.value, right.value) == (180, 49)


@pytest.mark.parametrize(("apart_s", "value"), [(0, 149), (0.05, 149), (0.3, 98)])
def test_one_press_that_two_devices_report_is_one_step(panel, plug_in, apart_s, value):
    first, second = plug_in(), plug_in()
    configure(OWN_KEYS, panel=AUTO)
    first.hold(DOWN, 0)
    time.sleep(apart_s)
    second.press(DOWN)
    assert panel.value == value


def test_quick_presses_on_two_devices_all_count_and_a_held_key_repeats_once(panel, plug_in):
    devices = plug_in(), plug_in()
    configure(OWN_KEYS.replace("20", "2"), panel=AUTO)
    for _ in range(3):
        for device in devices:
            device.hold(DOWN, 0.02)
    settle(1)
    assert len(panel.news()) == 3
    devices[0].hold(DOWN, 0)  # Firmware reports a release at once.
    devices[1].hold(DOWN, 0.65)
    settle(1)
    assert len(panel.news()) == 4  # The press, and repeats after 0.4, 0.5 and 0.6 s.


@pytest.mark.parametrize("bus", [BUS_CEC, e.BUS_HOST], ids=["cec", "infrared"])
def test_a_remote_control_is_no_free_keyboard_but_counts_as_activity(panel, plug_in, bus):
    plug_in()
    remote = plug_in({e.EV_KEY: [e.KEY_OK, e.KEY_ENTER]}, (), bus, kind=Gadget)
    devices = map(InputDevice, Path("/dev/input").glob("event*"))
    keyboards = [it for it in devices if e.KEY_A in it.capabilities().get(e.EV_KEY, ())]
    with ExitStack() as grabs:
        for keyboard in keyboards:
            grabs.enter_context(keyboard.grab_context())
        configure(IDLE, panel=AUTO)
        settle(TO_DARK)
        assert (panel.news(), read("HeldBy")) == ([], ["grabbed"])
    settle(2 * TO_DARK)
    assert panel.value == 0
    remote.report((e.EV_KEY, e.KEY_OK, 1))
    settle(1)
    assert panel.value == 200


def test_a_weak_idle_inhibitor_holds_dimming_off_also_after_a_restart(panel):
    configure(IDLE, panel=AUTO)
    command = ["systemd-inhibit", "--what=idle", "--mode=block-weak", "cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE):
        wait_until(lambda: read("HeldBy") == ["inhibitor"])
        run("systemd-inhibit", "--what=idle", "true")  # An ordinary one comes and goes.
        settle(TO_DARK)
        assert panel.value == 200
        run("systemctl", "restart", "wled-daemon")
        settle(TO_DARK)
        assert panel.value == 200
    settle(TO_DARK)
    assert panel.value == 0
