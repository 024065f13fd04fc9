"""A kernel backlight across a suspend, in which a display's bus is often not ready."""

import errno

from tests.vm.guest.desk import CLASS, settle
from tests.vm.guest.panel import DRIVER, NAME, PARAMETERS, set_parameters
from tests.vm.guest.sleep import started_sleeping_ns, suspend
from tests.vm.guest.system import read, run


def test_a_slow_write_of_0_ends_before_the_suspend_and_the_level_comes_back(panel):
    set_parameters(write_ms=1000)
    suspend()
    (off_s, _), (back_s, _) = panel.log()[-2:]
    assert panel.news() == [0, 200]
    assert off_s < started_sleeping_ns() / 1e9 < back_s


def test_a_dimmed_panel_comes_back_at_the_chosen_level_when_the_display_is_unblanked_late(panel):
    run("wledctl", "dim")
    suspend(before=f"echo 1 >{PARAMETERS}/blanked")
    set_parameters(blanked=0)
    assert (panel.value, read("Dimming")) == (200, [])


def test_a_bus_that_fails_at_the_resume_is_tried_until_it_works(panel):
    suspend(after=f"echo {errno.EIO} >{PARAMETERS}/failing")
    assert (panel.news(), read("Verification"), read("Brightness")) == ([0], "failed", 0)
    set_parameters(failing=0)
    settle(6)
    assert (panel.news(), read("Verification")) == ([200], "driver")


def test_a_device_that_goes_in_the_suspend_and_returns_late_gets_the_level(panel):
    suspend(before=f"echo lab-display.0 >{DRIVER}/unbind")
    panel.bind("panel_backlight@1", bl_power=4)
    assert (panel.value, read("Brightness")) == (200, 200)


def test_a_script_that_saves_before_the_suspend_and_restores_after_it_leaves_it_lit(panel):
    """By then the daemon has turned the light off, so the script saves 0."""
    file = CLASS / NAME / "brightness"
    suspend(before=f"cat {file} >/run/saved", after=f"cat /run/saved >{file}")
    assert (panel.value, read("Target")) == (200, 200)
