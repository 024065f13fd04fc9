"""The orders of events between our writes and another program's that a VM cannot bring about."""

import errno

import pytest

from wled_daemon._outputs.driver.levels import DriverLevels
from wled_daemon._outputs.driver.writer import DriverWriter


class Device:
    name, doorbell = "panel", -1
    error = 0

    def __init__(self):
        self.value, self.bl_power, self.power_fails = 9, 0, False
        self.received = []

    def brightness(self):
        return self.value

    def set_brightness(self, value):
        if self.error:
            raise OSError(self.error, "gone")
        self.value = value
        self.received.append(value)

    def power_on(self):
        if self.power_fails:
            raise OSError(errno.EIO, "no answer")
        self.bl_power = 0

    def rearm(self):
        pass


@pytest.fixture
def device():
    return Device()


@pytest.fixture
def writer(device):
    writer = DriverWriter(lambda: (device, DriverLevels((0, 2, 4, 8), 8, 0)))
    writer.write(2, reset=False, asked=False)
    assert writer.look() is None
    return writer


def test_a_write_that_has_not_rung_yet_is_found(writer, device):
    device.value = 2
    assert writer.look() == (1, 2, True)
    assert writer.look(rung=True) == (1, 1, False)


def test_our_write_to_a_driver_that_is_leaving_does_not_come_back(writer, device):
    device.error = errno.ENXIO
    assert writer.write(3, reset=False, asked=True).error
    assert writer.look() is None


def test_a_lit_panel_is_not_reported_off_when_the_first_write_fails(device):
    device.error = errno.ENXIO
    result = DriverWriter(lambda: (device, DriverLevels((0, 2, 9), 9, 0))).write(
        1, reset=False, asked=False
    )
    assert result[:2] == ((2,), "failed")


def test_a_write_of_the_same_value_is_a_request_that_needs_no_write_of_ours(writer, device):
    """Or a program that writes back whatever it sees would never come to rest."""
    assert writer.look(rung=True) == (2, 2, False)
    writer.write(2, reset=False, asked=False)
    assert device.received == [4]


def test_a_value_between_two_levels_is_put_right(writer, device):
    device.value = 5
    assert writer.look(rung=True) == (2, 2, True)
    writer.write(2, reset=False, asked=False)
    assert device.received == [4, 4]


def test_a_bl_power_that_has_failed_is_tried_again_by_the_retry(writer, device):
    device.bl_power, device.power_fails = 4, True
    assert writer.write(1, reset=False, asked=True).verification == "failed"
    device.power_fails = False
    assert writer.write(1, reset=False, asked=False)[:2] == ((1,), "driver")
    assert device.bl_power == 0
