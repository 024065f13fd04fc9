"""A crash, a failing or stuck bus, and a reload, with the panel asleep."""

import errno
import subprocess
import time

import pytest

from tests.vm.guest.desk import settle
from tests.vm.guest.devices import Touchscreen
from tests.vm.guest.panel import Panel, set_parameters
from tests.vm.guest.system import CONFIG, MA, UNIT, journal, read, refused, run, unit, wait_until
from tests.vm.lit.endings import failed_start, kill, stop
from tests.vm.lit.lights import LEVELS, call_all, config, end_process, unit_log


def test_a_restart_does_not_show(start):
    lights = start()
    lights.levels(), lights.panel.news()
    run("systemctl", "restart", UNIT)
    assert lights.levels() == LEVELS
    assert (set(lights.panel.news()), set(lights.rests("absolute"))) == ({200}, {MA[12]})
    assert lights.rests("easyscale").count(0) == 1  # Its one blink.


@pytest.mark.parametrize("trouble", ["a typo", "a second backlight"])
def test_after_a_kill_a_sleeping_panel_is_lit_before_the_restart(start, trouble):
    lights = start()
    call_all("Sleep")
    if trouble == "a typo":
        CONFIG.write_text(config("[idle]\noff_after = 60\n"))
    else:
        Panel(1).bind("other")
    end_process()
    settle(20)
    (lit_s, _), *_ = (it for it in lights.panel.log()[-3:] if it[1] and it[0] > dark_s(lights))
    assert lights.levels() == LEVELS
    assert lit_s < int(unit("ExecMainStartTimestampMonotonic")) / 1e6
    assert "easyscale: TPS61165 at level 25 of 29, which the daemon had left" in unit_log()
    if trouble == "a typo":
        assert unit("ExecMainStatus") == "78"
    else:
        run("wledctl", "set", "90")
        assert (lights.panel.value, Panel(1).value) == (90, 255)


def dark_s(lights):
    return max(at_s for at_s, value in lights.panel.log() if not value)


def test_the_last_write_of_a_stop_is_tried_again(start):
    lights = start()
    run("wledctl", "sleep")
    process = unit("MainPID")
    set_parameters(failing=errno.ENXIO, failures=3)
    run("systemctl", "stop", UNIT)
    assert lights.levels() == LEVELS
    assert "writes get through again" in run("journalctl", "-o", "cat", f"_PID={process}")


def test_a_stuck_driver_fails_its_callers_and_holds_up_nothing_else(start):
    """The guest's clock counts instructions, so these times do not depend on the host."""
    lights = start()
    set_parameters(stuck=1)
    began_s = time.monotonic()
    assert "has not answered for 5 s" in refused("wledctl", "set", "50")
    assert 5 < time.monotonic() - began_s < 6
    settle(40)
    assert (read("Verification"), read("Brightness")) == ("failed", 200)
    assert sum("has not answered" in it["MESSAGE"] for it in journal()) == 1

    lights.levels()
    began_s = time.monotonic()
    refused("wledctl", "set", "60")
    CONFIG.write_text(config(fade_ms=1))
    run("systemctl", "reload", UNIT)
    run("wledctl", "-d", "absolute", "set", "3")
    assert time.monotonic() - began_s < 2 and read("Verification") == "failed"
    assert lights.levels() == LEVELS | {"absolute": 3} and 0 not in lights.rests("absolute")

    set_parameters(stuck=0)
    settle(1)
    assert (lights.panel.value, read("Verification"), read("Brightness")) == (60, "driver", 60)


def test_a_stop_does_not_wait_for_a_stuck_driver_and_the_panel_is_lit_when_it_returns(start):
    lights = start()
    run("wledctl", "-d", "absolute", "sleep")
    set_parameters(stuck=1)
    refused("wledctl", "sleep")
    with subprocess.Popen(["systemctl", "stop", UNIT]):
        settle(1)
        assert lights.levels() == LEVELS
        assert "panel: the last write has failed" in unit_log()
        set_parameters(stuck=0)
    wait_until(lambda: unit("ActiveState") == "inactive")
    assert lights.panel.news()[-2:] == [0, 200]


def test_a_reload_that_removes_idle_wakes_the_panel(start, plug_in):
    lights = start("[idle]\n")
    plug_in(kind=Touchscreen)
    run("wledctl", "sleep")
    assert lights.panel.value == 0
    CONFIG.write_text(config())
    run("systemctl", "reload", UNIT)
    settle(1)
    assert (lights.panel.value, read("Dimming")) == (200, [])


@pytest.mark.parametrize("end", [kill, failed_start])
def test_a_light_that_a_request_has_turned_off_stays_off(start, end):
    lights = start()
    call_all("SetPower", "b", 0)
    run("wledctl", "-d", "absolute", "on")
    call_all("Sleep")
    settle(2)
    with end():
        assert lights.levels() == {"panel": 0, "absolute": LEVELS["absolute"], "easyscale": 0}


@pytest.mark.parametrize("end", [stop, kill, failed_start])
def test_on_exit_is_for_a_stop_alone(start, end):
    lights = start(on_exit="off")
    call_all("Sleep")
    with end():
        assert lights.levels() == (dict.fromkeys(LEVELS, 0) if end is stop else LEVELS)


@pytest.mark.parametrize("end", [kill, failed_start])
def test_a_lit_chip_is_not_touched(start, end):
    lights = start()
    lights.levels()
    with end():
        assert (lights.levels(), lights.edges) == (LEVELS, [])
