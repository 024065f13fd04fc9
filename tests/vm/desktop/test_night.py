"""[night] under the shipped unit, while the clock and the time zone are set."""

import struct
import time
from pathlib import Path

import pytest

from tests.support.manual import recipe
from tests.vm.guest.desk import UP, Device, configure, settle
from tests.vm.guest.devices import Application, Touchscreen
from tests.vm.guest.surroundings import NIGHT, set_clock, set_clock_on
from tests.vm.guest.system import UNIT, read, run, set_level

pytestmark = pytest.mark.usefixtures("with_module")


def test_an_office_panel_is_dark_in_the_evening_and_at_the_weekend(pin, plug_in):
    screen = plug_in(kind=Touchscreen)
    application = Application(screen.node)
    set_clock_on(3, 17.98)
    configure(recipe("An office panel", "toml"))
    pin.assert_at(8)
    settle(70)
    pin.assert_at(0)
    screen.tap()
    pin.assert_at(8)
    assert application.touches() == []
    settle(20)
    pin.assert_at(0)
    for weekday, level in ((4, 8), (5, 0), (6, 0), (0, 8)):
        set_clock_on(weekday, 7.99)
        pin.assert_at(0)
        settle(60)
        pin.assert_at(level)
        if not level:  # One day of the weekend runs into the next with no blink.
            time.clock_settime(time.CLOCK_REALTIME, time.time() + 16 * 3600 - 60)
            settle(60)
            assert pin.look() == (0,) and pin.edges == []


@pytest.mark.system
def test_the_cap_comes_and_goes_on_time_and_when_the_clock_is_set(pin):
    set_clock(21.98)
    configure(NIGHT)
    pin.assert_at(8)
    settle(70)
    pin.assert_at(4)
    set_clock(6.98)
    pin.assert_at(4)
    settle(70)
    pin.assert_at(8)
    set_clock(3)
    pin.assert_at(4)

    run("systemctl", "restart", UNIT)
    settle()
    pin.assert_at(4)
    assert set(pin.rests) <= {(6,)}
    set_level(12)
    pin.assert_at(12)
    set_clock(23)
    pin.assert_at(4)


@pytest.mark.system
def test_a_new_time_zone_counts_at_once(pin):
    set_clock(12)
    configure(NIGHT)
    # A TZif file with one kind of time, 12 hours ahead of UTC.
    zone = struct.pack(">4s16x6IlBB4s", b"TZif", 0, 0, 0, 0, 1, 4, 12 * 3600, 0, 0, b"FAR")
    localtime = Path("/etc/localtime")
    localtime.with_suffix(".new").write_bytes(zone)
    localtime.with_suffix(".new").replace(localtime)
    settle()
    pin.assert_at(4)
    localtime.unlink()
    settle()
    pin.assert_at(8)


@pytest.mark.parametrize(("off_at", "on_at", "level"), [(21, 3, 4), (23, 8, 14)])
def test_bl_power_chooses_no_level_across_an_edge_of_the_night(pin, off_at, on_at, level):
    set_clock(12)
    configure(NIGHT)
    set_level(14)
    set_clock(off_at)
    Device()["bl_power"] = 4
    pin.assert_at(0)
    set_clock(on_at)
    Device()["bl_power"] = 0
    pin.assert_at(level)
    assert read("Target") == 14


def test_a_held_key_repeats_from_the_cap_when_the_target_is_just_above_it(pin, plug_in):
    set_clock(12)
    configure(NIGHT + "[keys]\nenabled = true")
    set_level(5)
    set_clock(23)
    plug_in().hold(UP, 3)
    settle()
    pin.assert_at(16)
