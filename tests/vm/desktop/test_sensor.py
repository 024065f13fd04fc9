"""[ambient] under the shipped unit, with Linux's ltr501 driver."""

import time

import pytest

from tests.support.manual import recipe
from tests.vm.guest.desk import Device, configure, load_module, settle
from tests.vm.guest.devices import ColourSensor, LightSensor
from tests.vm.guest.system import journal, read, run, set_level


@pytest.fixture(scope="module")
def ltr501():
    sensor = LightSensor()
    yield sensor
    sensor.plug(False)


@pytest.fixture
def sensor(ltr501, pin, without_module):
    """At 100 lux, which is 60% and so level 10."""
    ltr501.answer(True)
    ltr501.shine(100)
    ltr501.plug(True)
    configure(recipe("A light sensor", "toml"))
    pin.assert_at(10)
    return ltr501


@pytest.mark.system
def test_the_level_follows_the_curve(pin, sensor):
    for lux, level in ((1000, 16), (10, 4), (0, 4), (316, 13)):
        sensor.shine(lux)
        settle(15)
        pin.assert_at(level)
        assert len(pin.rests) <= 1
        assert read("Lux") == pytest.approx(lux, rel=0.01, abs=1)
    assert "reads 315." in run("wledctl", "doctor")


def test_a_reading_that_swings_every_second_causes_no_write(pin, sensor):
    for lux in (10, 1000) * 15:
        sensor.shine(lux)
        time.sleep(1)
    pin.assert_at(10)
    assert pin.edges == []


def test_bl_power_does_not_bend_the_curve(pin, sensor):
    load_module(True)
    Device()["bl_power"] = 4
    sensor.shine(1000)
    settle(15)
    Device()["bl_power"] = 0
    pin.assert_at(16)
    sensor.shine(100)
    settle(15)
    pin.assert_at(10)


def test_a_manual_change_stands_while_the_light_does(pin, sensor):
    set_level(5)
    settle(60)
    pin.assert_at(5)
    sensor.shine(1000)
    settle(15)
    pin.assert_at(16)
    sensor.shine(100)
    settle(15)
    pin.assert_at(5)


@pytest.mark.parametrize("fault", [LightSensor.plug, LightSensor.answer])
@pytest.mark.system
def test_a_sensor_that_fails_leaves_the_level_with_one_warning_until_it_returns(pin, sensor, fault):
    warnings = len(journal("--priority=warning"))
    fault(sensor, False)
    sensor.shine(1000)
    settle(40)
    pin.assert_at(10)
    assert read("Lux") == -1
    assert len(journal("--priority=warning")) == warnings + 1
    fault(sensor, True)
    settle(15)
    pin.assert_at(16)


def test_a_reading_of_0_for_one_second_in_four_does_not_hold_the_level_down(pin, sensor):
    for lux, seconds in ((1000, 3), (0, 1)) * 7:
        sensor.shine(lux)
        time.sleep(seconds)
    pin.assert_at(16)
    assert pin.rests == [(30,)]


def test_a_first_reading_of_0_is_not_followed(pin, sensor):
    configure()
    sensor.shine(0)
    configure(recipe("A light sensor", "toml"))
    sensor.shine(100)
    settle(15)
    pin.assert_at(10)
    assert pin.edges == []


@pytest.mark.system
def test_a_colour_sensor_is_followed_by_its_clear_channel(pin, ltr501, without_module):
    ltr501.plug(False)
    sensor = ColourSensor()
    sensor.shine(1000)
    sensor.plug(True)
    try:
        configure(recipe("A light sensor", "toml"))
        pin.assert_at(16)
        assert "reads 1000; it gives no lux, so the curve is in its own" in run("wledctl", "doctor")
        assert any("in its own counts" in it["MESSAGE"] for it in journal())
    finally:
        sensor.plug(False)
