"""The orders of events between our writes and another program's that a VM cannot bring about."""

import errno

import pytest

from wled_daemon._kernel.writer import DriverWriter


class Device:
    name, doorbell = "panel", -1

    def __init__(self):
        self.value, self.bl_power, self.power_fails = 9, 0, False
        self.received = []

    def brightness(self):
        return self.value

    def set_brightness(self, value):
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
    writer = DriverWriter(lambda: (device, (0, 2, 4, 8)))
    writer.write(2, reset=False, asked=False)
    assert writer.look() is None
    return writer


def test_a_write_just_after_ours_is_one_request_though_it_rings_later(writer, device):
    device.value = 2
    assert writer.look() == (1, 2, True)
    assert writer.look(rung=True) is None
    assert writer.look(rung=True) == (1, 1, False)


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
