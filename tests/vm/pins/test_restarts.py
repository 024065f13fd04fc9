"""Starts, stops, kills and reloads."""

import os
import random
import signal
import time
from pathlib import Path

import gpiod
import pytest

from tests.support.configs import toml
from tests.support.datasheets import case
from tests.support.service import wait_until
from tests.vm.guest.wire import AUX, EN_SET

LATCHING = ["AAT3104-1", "AAT1231-1+sel_line=AUX", "AAT2803", "AAT3103-4"]


def saved(daemon, light):
    ma = f'"current_ma": {light["Current"]}'
    return daemon.state_path.exists() and ma in daemon.state_path.read_text()


def kill_in_write(daemon, delay_us):
    """Kill the daemon so long after its next edge, from a priority above the emitter's."""
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(60))
    try:
        with Path("/proc/wire").open("rb", buffering=0) as log:
            while not os.pread(log.fileno(), 1, 0):
                time.sleep(60e-6)
        time.sleep(delay_us / 1e6)
        os.kill(daemon.process.pid, signal.SIGKILL)
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


@pytest.mark.parametrize("name", LATCHING)
def test_a_restart_and_a_kill_cause_no_blink(drive, name):
    daemon, light, pin = drive(name)
    light.SetBrightness(14)
    wait_until(lambda: saved(daemon, light))
    steady = pin.look()
    for number in (signal.SIGTERM, signal.SIGKILL):
        daemon.stop(number)
        daemon.start()
        pin.assert_at(light["Brightness"])
        assert set(pin.rests) <= {steady}


def test_a_relative_chip_is_reset_at_a_restart(drive):
    daemon, light, pin = drive("AAT3132")
    light.SetBrightness(3)
    daemon.stop()
    pin.look()
    daemon.start()
    time.sleep(0.01)
    pin.assert_at(3)
    assert pin.rests == [(0,), (3.3,)]


@pytest.mark.parametrize("name", ["AAT3104-1", "AAT2803"])
def test_a_cold_start_goes_from_dark_to_the_saved_level(drive, wire, name):
    daemon, light, pin = drive(name)
    light.SetBrightness(1)
    light.SetPower(False)
    daemon.stop()
    daemon.start()
    pin.assert_at(0)  # A restart is no boot.
    daemon.stop()
    wire.cold_boot()
    daemon.start()
    pin.assert_at(1)
    assert set(pin.rests) <= {(0,), case(name).currents([1])}


def test_a_restart_on_a_kernel_that_lets_the_line_fall(drive, wire):
    wire.float_on_release()
    daemon, light, pin = drive("AAT3132")
    light.SetBrightness(3)
    daemon.stop()
    pin.assert_at(0)
    daemon.start()
    pin.assert_at(3)


@pytest.mark.parametrize("name", ["AAT3104-2", "AAT3132+sub=True", "AAT2803+sub=True"])
def test_after_a_kill_at_any_moment_the_reported_level_is_the_decoded_one(drive, wire, name):
    circuit, chance = case(name), random.Random(name)
    daemon, light, pin = drive(name)
    cut_short = 0
    for turn in range(8):
        light.SetCurrent(20)
        before, level = pin.look()[0], chance.randint(1, 4)
        if turn % 2:  # At any time in the write.
            light.send([], "SetBrightness", level)
            kill_in_write(daemon, chance.randint(0, 2500))
        else:  # Surely inside a burst.
            wire.signal(chance.randint(1, 30), signal.SIGKILL)
            light.send([], "SetBrightness", level)
        assert daemon.process.wait(60) == -signal.SIGKILL
        cut_short += pin.look()[0] not in (before, circuit.ladders[0][level])
        daemon.start()
        pin.assert_at(*(daemon.light(it)["Brightness"] for it in circuit.names))
    assert cut_short


@pytest.mark.parametrize(("on_exit", "level"), [("keep", 2), ("off", 0)])
def test_sigterm_lets_a_write_finish(drive, wire, on_exit, level):
    daemon, light, pin = drive("AAT2803", on_exit=on_exit)
    pin.look()
    wire.signal(3, signal.SIGTERM)
    light.send([], "SetBrightness", 2)
    assert daemon.process.wait(60) == 0
    pin.assert_at(level)
    assert (0.5,) in pin.rests


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_en_fl_goes_low_at_a_stop_or_else_at_the_next_start(drive, wire, number):
    daemon, light, _ = drive("AAT2803", flash_line="AUX", flash_max_ms=5000)
    light.send([], "Flash", 5000)
    wait_until(lambda: wire.edges(AUX))
    daemon.stop(number)
    if number == signal.SIGKILL:
        daemon.start()
    rise, fall = wire.edges(AUX)
    assert fall.ns - rise.ns < 4e9


def test_a_reload_leaves_other_pins_alone_and_survives_a_busy_line(drive, wire):
    daemon, light, pin = drive("AAT3132")
    pin.look()
    config = toml(panel=case("AAT3132").table(), lid={"chip": "AAT3104-1", "line": "EN_SET2"})
    with gpiod.request_lines(wire.gpiochip, {4: None}, consumer="door bell"):
        daemon.reload(config)
    wait_until(lambda: "old config stays: line EN_SET2 is held by 'door bell'" in daemon.log)
    daemon.reload()
    assert daemon.light("lid")["Current"] == 14
    assert wire.edges(EN_SET) == []
    pin.assert_at(light.SetBrightness(2))


def test_a_reload_that_changes_a_latching_light_does_not_blink_it(drive):
    daemon, _, pin = drive("AAT3104-1", on_exit="off")
    pin.look()
    daemon.reload(toml(panel=case("AAT3104-1").table(loopback="EN_SET_LOOP")))
    pin.look()
    assert pin.rests == [(14,)]
    assert daemon.light()["Verification"] == "kernel"


@pytest.mark.parametrize("restart", [False, True], ids=["reload", "restart"])
def test_a_lower_cap_on_the_aat2803_never_shows_a_code_in_the_old_scale(drive, restart):
    daemon, light, pin = drive("AAT2803+max_current_ma=30")
    light.SetCurrent(15.2)
    pin.look()
    daemon.config_path.write_text(toml(panel=case("AAT2803").table(max_current_ma=15)))
    if restart:
        daemon.stop()
        daemon.start()
    else:
        daemon.reload()
    assert pin.look() == (15,)
    assert max(pin.rests) <= (15.2,)


def test_a_vanished_chip_ends_the_daemon_with_a_clear_line(drive, wire):
    daemon, light, pin = drive("AAT3104-1")
    light.SetBrightness(3)
    wire.unplug()
    assert daemon.process.wait(60) == 1
    assert daemon.log.splitlines()[-1] == "wled-daemon: panel: its GPIO chip has gone away; exiting"
    wire.plug()
    daemon.start()
    pin.assert_at(3)
