"""Test steps that are shared by the tests of all desktop environments.

Some steps take the argument `dimming`: a function that makes the desktop dim the screen when the
user is idle.
"""

from evdev.ecodes import KEY_LEFTSHIFT

from tests.support.manual import recipe
from tests.vm.guest.desk import DOWN, PANEL, Device, configure, settle
from tests.vm.guest.seat import wait_for_level
from tests.vm.guest.surroundings import set_clock
from tests.vm.guest.system import read, run, set_level, wait_until

panel = Device()


def the_down_key_ends_in_darkness_only_with_zero_is_off(pin, keyboard):
    set_level(1)
    keyboard.press(DOWN)
    wait_for_level(panel, 0)
    pin.assert_at(0)

    configure(panel=PANEL | {"zero_is_off": False})
    set_level(2)
    pin.assert_at(2)
    for _ in range(3):
        keyboard.press(DOWN)
    settle()
    pin.assert_at(1)
    assert (0,) not in pin.rests


def dimming_leaves_a_sleeping_panel_dark(pin, keyboard, dimming):
    dimming()
    run("wledctl", "sleep")
    wait_for_level(panel, 0)
    pin.assert_at(0)
    wait_until(lambda: read("Target") < 8)
    settle()
    pin.assert_at(0)
    assert not pin.edges

    keyboard.press(KEY_LEFTSHIFT)
    wait_for_level(panel, 8)
    pin.assert_at(8)


def dimming_at_night_keeps_the_days_level(pin, keyboard, dimming):
    set_clock(12)
    # This example config from the manual limits the light to level 4 from 22:00 to 07:00.
    configure(recipe("A bedside panel", "toml"))
    set_level(14)
    set_clock(23)
    pin.assert_at(4)
    dimming()
    wait_until(lambda: panel["actual_brightness"] < 4)
    settle(1)
    pin.assert_at(panel["actual_brightness"])
    keyboard.press(KEY_LEFTSHIFT)
    wait_for_level(panel, 4)
    pin.assert_at(4)
    set_clock(8)
    pin.assert_at(14)
