"""Edges between the writes that the daemon did not send."""

import time
from itertools import pairwise

import pytest

from tests.support.configs import toml
from tests.support.datasheets import case
from tests.support.service import wait_until
from tests.vm.guest.observer import Observer
from tests.vm.guest.wire import EN_SET, EN_SET2

LOOPBACK = {"loopback": "EN_SET_LOOP"}


@pytest.mark.parametrize(
    "name", ["AAT3104-1", "AAT1231-1+sel_line=AUX", "AAT3132", "AAT2803", "TPS61165"]
)
def test_a_glitch_is_repaired_within_200_ms(drive, wire, name):
    daemon, light, pin = drive(name, **LOOPBACK)
    for level, us in [(3, 2), (3, 700), (0, 2), (0, 700)]:
        pin.assert_at(light.SetBrightness(level))
        wire.glitch(us)
        time.sleep(0.2)
        pin.assert_at(level)
        assert not level or len(pin.edges) > 2, "nothing was sent"
    assert (light["Statistics"]["glitches"], light["Statistics"]["retries"]) == (4, 0)
    assert daemon.log.count("moved by itself") == 1


def test_without_a_loopback_a_glitch_goes_unseen(drive, wire):
    _, light, pin = drive("AAT3104-1")
    light.SetBrightness(3)
    wire.glitch(2)
    time.sleep(1)
    assert (pin.look(), light["Current"]) == ((30,), 4)


def test_a_request_just_after_a_glitch_does_not_count_on_from_it(drive, wire):
    _, light, pin = drive("AAT3132", **LOOPBACK)
    wire.glitch(2)
    pin.assert_at(light.SetBrightness(2))
    assert light["Statistics"]["glitches"] == 1


def test_a_burst_keeps_a_latch_time_away_from_a_glitch(drive, wire):
    """The glitch comes later and later after the call, until it falls into the burst.

    One that comes too late to be waited for costs a second burst.
    """
    _, light, pin = drive("AAT3104-1", **LOOPBACK)
    gaps_us = []
    for turn in range(100):
        time.sleep(5)  # Far enough apart that the watch never pauses.
        pin.look()
        retries, answers, level = light["Statistics"]["retries"], [], 2 + turn % 2
        wire.glitch_in(100 + 15 * turn)
        light.send(answers, "SetBrightness", level)
        wait_until(lambda answers=answers: answers)
        time.sleep(0.2)
        fall, rise, burst = wire.edges(EN_SET)[:3]
        if rise.ns - fall.ns >= 3000:
            break
        pin.assert_at(level)
        gaps_us.append((burst.ns - rise.ns) / 1000)
        assert gaps_us[-1] >= 500 or light["Statistics"]["retries"] > retries, gaps_us
    assert sum(500 <= gap_us < 600 for gap_us in gaps_us) >= 10, gaps_us


def test_a_glitch_every_2_s_is_repaired_each_time_with_few_warnings(drive, wire):
    daemon, light, pin = drive("AAT3104-1", **LOOPBACK)
    for _ in range(40):
        wire.glitch(2)
        time.sleep(0.2)
        pin.assert_at(8)
        time.sleep(1.8)
    assert light["Statistics"]["glitches"] == 40
    assert daemon.log.count("moved by itself") == 2


def begin_a_pause(wire):
    for _ in range(5):
        wire.glitch(2)
        time.sleep(0.1)


def test_a_glitch_every_2_s_does_not_keep_a_pause_going(drive, wire):
    _, _, pin = drive("AAT3104-1", **LOOPBACK)
    begin_a_pause(wire)
    time.sleep(2)
    for _ in range(10):
        wire.glitch(2)
        time.sleep(0.2)
        pin.assert_at(8)
        time.sleep(1.8)


@pytest.mark.parametrize(("name", "level"), [("AW9364", 1), ("AAT3104-1", 8), ("TPS61165", 1)])
def test_a_request_in_a_pause_does_not_trust_what_was_sent_before(drive, wire, name, level):
    _, light, pin = drive(name, **LOOPBACK)
    begin_a_pause(wire)
    wire.glitch(2)
    time.sleep(0.1)
    pin.assert_at(light.SetBrightness(level))
    assert light["Verification"] == "timed"


def test_a_chip_with_more_registers_is_repaired_through_a_shutdown(drive, wire):
    _, light, pin = drive("AAT3151B", **LOOPBACK)
    pin.look()
    wire.glitch(2)
    time.sleep(0.2)
    pin.assert_at(light["Brightness"])
    assert pin.rests[-2] == (0,)


def test_a_floating_input_gives_no_strobe_and_no_flood(drive, wire):
    daemon, light, pin = drive("AAT3132", **LOOPBACK)
    pin.look()
    wire.remove_jumpers()
    wire.noise(every_us=5000)
    time.sleep(60)
    pin.assert_at(light["Brightness"])
    blinks = [a for a, b in pairwise(pin.edges) if not a.level and b.ns - a.ns >= 500_000]
    assert len(blinks) <= 2 and light["Loopback"] == "open"
    assert len(daemon.log.splitlines()) <= 4
    pin.assert_at(light.SetBrightness(1))


def test_when_constant_noise_ends_the_level_is_right_and_the_watch_is_back(drive, wire):
    daemon, light, pin = drive("AAT3104-1", **LOOPBACK)
    wire.noise(every_us=3100)
    time.sleep(10)
    wire.noise(0)
    assert light["Statistics"]["writes"] <= 12
    assert daemon.log.count("keeps seeing edges") == 1
    time.sleep(10)
    pin.assert_at(8)
    wire.glitch(2)
    time.sleep(0.2)
    pin.assert_at(8)


def test_a_glitch_on_one_line_leaves_another_light_alone(drive, wire):
    daemon, _, pin = drive("AAT3104-1", **LOOPBACK)
    lid = case("AAT3104-1").table(line="EN_SET2", loopback="EN_SET2_LOOP")
    daemon.reload(daemon.config_path.read_text() + toml(lid=lid))
    pin.look()
    wire.glitch(2, EN_SET2)
    time.sleep(0.2)
    assert wire.edges(EN_SET) == []
    Observer(wire, case("AAT3104-1"), EN_SET2).assert_at(8)
