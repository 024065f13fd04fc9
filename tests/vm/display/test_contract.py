"""The real kernel keeps the contract that the host's fake is held to."""

import os
import select

import pytest

from tests.support.backlight_contract import BacklightContract
from tests.vm.guest.desk import CLASS
from tests.vm.guest.panel import NAME, Panel, set_parameters
from tests.vm.guest.system import UNIT, run
from wled_daemon._linux.backlight_class import BacklightDevice


class RealRig:
    def __init__(self):
        self._panel = Panel()
        self.unbind = self._panel.unbind
        for file, value in (("bl_power", 0), ("brightness", 200)):
            self.outside_write(file, value)
        self.device = BacklightDevice(NAME)
        self.device.wait_for_driver()

    def outside_write(self, file, value):
        fd = os.open(CLASS / NAME / file, os.O_WRONLY)
        try:
            os.write(fd, b"%d" % value)
        finally:
            os.close(fd)

    def brightness_signalled(self):
        return bool(select.select([], [], [self.device.brightness_fd], 0)[2])

    def shown(self):
        return self._panel.value

    def fail_with(self, number):
        set_parameters(failing=number)

    def blank(self, blanked):
        set_parameters(blanked=int(blanked))


@pytest.fixture(scope="module")
def no_daemon():
    run("systemctl", "stop", UNIT)
    yield
    run("systemctl", "start", UNIT)


@pytest.fixture
def rig(no_daemon):
    rig = RealRig()
    yield rig
    rig.device.close()
    rig.fail_with(0)
    if not Panel().bound:
        Panel().bind()


class TestTheKernel(BacklightContract):
    def test_a_shells_redirection_looks_like_a_write_to_bl_power(self, rig):
        (CLASS / NAME / "bl_power").open("w").close()
        assert rig.device.bl_power_written()
