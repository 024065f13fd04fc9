"""The state that the boot left. This file's name makes it the first to run."""

import pytest

from tests.vm.guest.desk import Device, settle
from tests.vm.guest.system import run


@pytest.mark.system
def test_dkms_built_the_module_for_this_kernel():
    kernel = run("uname", "-r").strip()
    assert f"/{kernel}/updates/dkms/wled-backlight.ko" in run("modinfo", "-n", "wled-backlight")


@pytest.mark.system
def test_the_device_appears_at_boot_and_systemd_backlight_leaves_it_alone(pin):
    settle(60)
    pin.assert_at(8)
    assert pin.rests == [(14,)]
    assert Device().levels == (8, 8)
    assert Device()["max_brightness"] == 16

    # It does have an older level, which it would have restored.
    run("systemctl", "start", "systemd-backlight@backlight:panel.service")
    settle()
    pin.assert_at(2)
