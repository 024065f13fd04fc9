"""Tests that a device in /sys/class/backlight behaves as the daemon expects.

The same tests run on the model in fake_backlight.py and, in the VM, on a real kernel.
"""

import errno

import pytest

ERRNOS = [errno.ENXIO, errno.EIO, errno.EREMOTEIO, errno.ETIMEDOUT, errno.EINVAL, errno.ENODEV]


class BacklightContract:
    """A base class of tests. Each subclass provides the fixture `rig`, for a real or a fake kernel.

    `rig.device` is an open backlight device at brightness 200. The methods of `rig` imitate what
    another program or the device's driver can do to the device.
    """

    def test_every_write_to_brightness_is_signalled_until_the_wait(self, rig):
        for write, value in (
            (rig.outside_write, 50),
            (rig.outside_write, 50),
            (rig.device.write, 9),
        ):
            assert not rig.brightness_signalled()
            write("brightness", value)
            assert (rig.device.read(), rig.shown()) == ((value, 0), value)
            assert rig.brightness_signalled() and not rig.device.bl_power_written()
            rig.device.wait_for_driver()

    @pytest.mark.parametrize("number", ERRNOS, ids=errno.errorcode.get)
    def test_a_failed_write_to_brightness_is_stored_and_signalled(self, rig, number):
        rig.fail_with(number)
        with pytest.raises(OSError) as error:
            rig.device.write("brightness", 0)
        assert (error.value.errno, rig.device.read(), rig.shown()) == (number, (0, 0), 200)
        assert rig.brightness_signalled()

    def test_every_write_to_bl_power_is_signalled_once(self, rig):
        for write, value in ((rig.outside_write, 0), (rig.outside_write, 1), (rig.device.write, 0)):
            write("bl_power", value)
            assert (rig.device.read(), rig.shown()) == ((200, value), 0 if value else 200)
            assert [rig.device.bl_power_written() for _ in range(2)] == [True, False]
            assert not rig.brightness_signalled()

    def test_a_failed_write_to_bl_power_is_taken_back_and_not_signalled(self, rig):
        rig.fail_with(errno.ENXIO)
        # This write succeeds, because the kernel does not call the driver for an unchanged value.
        rig.device.write("bl_power", 0)
        assert rig.device.bl_power_written()
        with pytest.raises(OSError):
            rig.device.write("bl_power", 1)
        assert (rig.device.read(), rig.shown()) == ((200, 0), 200)
        assert not rig.device.bl_power_written()

    def test_bl_power_keeps_a_new_brightness_dark(self, rig):
        rig.outside_write("bl_power", 1)
        rig.outside_write("brightness", 50)
        assert (rig.device.read(), rig.shown()) == ((50, 1), 0)

    def test_a_blank_changes_bl_power_with_no_signal(self, rig):
        for blanked, bl_power, shown in ((True, 4, 0), (False, 0, 200)):
            rig.blank(blanked)
            assert (rig.device.read(), rig.shown()) == ((200, bl_power), shown)
            assert not rig.device.bl_power_written() and not rig.brightness_signalled()

    def test_a_device_that_has_gone_can_be_neither_read_nor_written(self, rig):
        rig.unbind()
        rig.device.wait_for_driver()
        for use in (rig.device.read, lambda: rig.device.write("brightness", 1)):
            with pytest.raises(OSError) as error:
                use()
            assert error.value.errno == errno.ENODEV
