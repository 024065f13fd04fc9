"""Touches that last, with libinput and tslib as the applications. The panel's level is 200."""

import re
from types import SimpleNamespace

import pytest

from tests.vm.guest.desk import configure, settle, wake_ups_in
from tests.vm.guest.devices import Application
from tests.vm.guest.panel import AUTO
from tests.vm.guest.system import LIGHT, run
from tests.vm.touch.clients import libinput, tslib

IDLE = "[idle]\noff_after_s = 20\n"
TO_DARK = 22


@pytest.fixture(scope="module")
def running(screen):
    with libinput(screen.node) as first, tslib(screen.node) as second:
        yield SimpleNamespace(libinput=first, tslib=second)


@pytest.fixture
def apps(running, panel, screen):
    """Yield the applications, on a lit panel. Afterwards, check that a tap still lands right."""
    configure(IDLE, panel=AUTO)
    yield running
    for slot in (0, 1):
        screen.up(slot)
    screen.tap(900, 900)  # This wakes the panel, if it is dark.
    received(running)
    screen.tap(300, 700)
    libinput_events, tslib_events = received(running)
    assert libinput_events == ["DOWN", "UP"]
    assert [it[:2] for it in tslib_events if it[2] != "0"] == [("300", "700")]


def received(apps):
    settle(1)
    return apps.libinput.new_events(), apps.tslib.new_events()


def go_dark(panel):
    settle(TO_DARK)
    assert panel.value == 0


def test_a_resting_finger_counts_for_a_minute_and_its_movement_then_wakes(apps, panel, screen):
    screen.down(100, 100)
    settle(60 + 18)
    assert panel.news() == []
    settle(4)
    assert panel.value == 0
    assert received(apps)[0] == ["DOWN"]

    screen.drag(0.5, step=0)
    assert panel.value == 0
    screen.drag(1, step=10)
    assert panel.value == 200
    screen.drag(1, step=10)
    screen.up()
    # The applications have seen this finger land. They see it move before it lifts, so no click.
    libinput_events, tslib_events = received(apps)
    assert (set(libinput_events[:-1]), libinput_events[-1]) == ({"MOTION"}, "UP")
    assert [it[0] for it in tslib_events if it[2] != "0"][-1] == "500"


def test_two_stuck_contacts_that_jitter_do_not_keep_the_panel_lit(apps, panel, screen):
    screen.down(100, 100)
    screen.down(900, 900, slot=1)
    for turn in range(60 + TO_DARK):
        screen.move(100 + turn % 2, 100)
        screen.move(900 + turn % 2, 900, slot=1)
        settle(1)
    assert panel.value == 0
    assert wake_ups_in(10) <= 4  # Only the watchdog's, now that they keep still.
    screen.drag(0.5, step=10, slot=1)
    assert panel.value == 200


@pytest.mark.parametrize("steps", [(5, 5, 5), (0, 0, 0), (0, 0, 5)], ids=["drag", "rest", "both"])
def test_no_program_gets_any_part_of_a_long_waking_touch(apps, panel, screen, steps):
    go_dark(panel)
    screen.down(100, 100)
    for step in steps:
        screen.drag(3, step)
        assert panel.value == 200
    screen.up()
    settle(0.1)
    screen.tap()  # A bounce.
    assert received(apps) == ([], [])


def test_a_second_finger_that_joins_a_waking_drag_is_swallowed_too(apps, panel, screen):
    go_dark(panel)
    screen.down(100, 100)
    screen.drag(7, step=5)
    screen.tap(slot=1)
    screen.up()
    assert received(apps) == ([], [])


@pytest.mark.parametrize("sleeps_again", [False, True])
def test_a_waking_contact_that_is_stuck_does_not_block_the_screen(
    apps, panel, screen, sleeps_again
):
    go_dark(panel)
    screen.down(100, 100, slot=1)
    settle(6)
    if sleeps_again:
        run("busctl", "call", *LIGHT, "Sleep")
        screen.tap()
    assert (panel.value, received(apps)) == (200, ([], []))
    screen.tap(512, 256)
    assert re.search(r"(?s)TOUCH_DOWN[^\n]* 50\.00/25\.00 .*TOUCH_UP", apps.libinput.new_text())
    assert ("512", "256") in [it[:2] for it in apps.tslib.new_events() if it[2] != "0"]


def test_the_grab_ends_a_minute_after_a_waking_contact_got_stuck(apps, panel, screen):
    go_dark(panel)
    screen.down(100, 100)
    other = Application(screen.node)
    settle(58)
    with pytest.raises(OSError, match="busy"):
        other.grab()
    settle(4)
    other.grab()
    other.ungrab()
    run("busctl", "call", *LIGHT, "Sleep")
    settle(2)
    assert panel.value == 0  # The end of the grab was no movement of that contact.
