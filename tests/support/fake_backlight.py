"""A model of Linux's backlight core. backlight_contract.py compares it with a real kernel."""

import errno
from typing import NamedTuple


class Kernel(NamedTuple):
    """The kernel's state of one backlight device. Each method returns the next state.

    A write to a sysfs file has three steps: the methods `store`, `drive` and `signal`. A test can
    put other events between the steps.
    """

    brightness: int = 200
    bl_power: int = 0
    shown: int = 200  # The brightness that the driver last received.
    locked: tuple | None = None  # During a write: (the sysfs file's name, the file's old value).
    brightness_signal: bool = False  # Whether POLLPRI is pending on actual_brightness.
    bl_power_signal: bool = False  # Whether inotify's IN_MODIFY is pending on bl_power.
    bound: bool = True

    def store(self, file, value):
        """Take the device's lock and store the file's new value. The driver is not called yet."""
        assert self.bound and not self.locked
        return self._replace(locked=(file, getattr(self, file)), **{file: value})

    def drive(self, failing):
        """Call the driver and release the lock. Return (new state, whether the driver failed)."""
        (file, old), unlocked = self.locked, self._replace(locked=None)
        if file == "bl_power" and old == self.bl_power:
            return unlocked, False
        if failing:
            return unlocked._replace(bl_power=old) if file == "bl_power" else unlocked, True
        return unlocked._replace(shown=0 if self.bl_power else self.brightness), False

    def signal(self, file, failed):
        """Notify the file's watchers of a write. A failed write to bl_power notifies nobody."""
        if file == "brightness":
            return self._replace(brightness_signal=True)
        return self._replace(bl_power_signal=self.bl_power_signal or not failed)

    def blank(self, blanked):
        """Blank or unblank the panel as DRM does: change bl_power, but notify no watchers."""
        return self._replace(bl_power=4 if blanked else 0, shown=0 if blanked else self.brightness)


class FakeRig:
    """The `rig` fixture that runs the BacklightContract tests on the Kernel model above.

    The same object also serves as `rig.device`, the open backlight device.
    """

    def __init__(self):
        self.device, self.kernel, self._errno = self, Kernel(), 0

    def read(self):
        self._need_driver()
        return self.kernel.brightness, self.kernel.bl_power

    def write(self, file, value):
        self._need_driver()
        kernel, failed = self.kernel.store(file, value).drive(bool(self._errno))
        self.kernel = kernel.signal(file, failed)
        if failed:
            raise OSError(self._errno, "the driver has failed")

    outside_write = write

    def wait_for_driver(self):
        self.kernel = self.kernel._replace(brightness_signal=False)

    def bl_power_written(self):
        written, self.kernel = (
            self.kernel.bl_power_signal,
            self.kernel._replace(bl_power_signal=False),
        )
        return written

    def brightness_signalled(self):
        return self.kernel.brightness_signal

    def shown(self):
        return self.kernel.shown

    def fail_with(self, number):
        self._errno = number

    def blank(self, blanked):
        self.kernel = self.kernel.blank(blanked)

    def unbind(self):
        self.kernel = self.kernel._replace(bound=False)

    def _need_driver(self):
        if not self.kernel.bound:
            raise OSError(errno.ENODEV, "the driver has left")
