"""Drives a PWM channel through the kernel's sysfs interface."""

import errno
import fcntl
import os
import time

from wled_daemon._config.settings import PwmName
from wled_daemon._errors import HardwareError
from wled_daemon._hardware.pwm_channels import CLASS, find_channel
from wled_daemon._hardware.rights import device_fix
from wled_daemon._wire.pin import OutputSignal

_UDEV_WAIT_S = 3.0


class Pwm(OutputSignal):
    """A PWM output. This base class drives no hardware, and the simulator uses it directly."""

    def set_duty(self, percent: int, length_ns: int = 0) -> None:
        """Set the PWM duty cycle, as seen at the chip's pin, then sleep for `length_ns`."""
        self._begin()
        changes = []
        try:
            self._apply(percent)
            changes.append((time.monotonic_ns(), percent))
            time.sleep(length_ns / 1e9)
        finally:
            self._record(changes)

    def _apply(self, percent: int) -> None:
        pass


class SysfsPwm(Pwm):
    """A PWM channel in /sys/class/pwm.

    The channel stays exported and enabled after `release`, so the light can stay on after the
    daemon exits.
    """

    def __init__(self, name: PwmName, hz: int, active_low: bool) -> None:
        super().__init__()
        self._folder = find_channel(name)
        self._period_ns = round(1e9 / hz)
        try:
            self._export()
            self._inverted = active_low != (self._read("polarity", "normal") == "inversed")
            self.found_driven = self._read("enable") == "1"
            dark_ns = self._read("period") if self._inverted else "0"
            self.high = self.found_driven and self._read("duty_cycle") != dark_ns
            # Lock the channel, so that a second daemon cannot use it. sysfs itself would let any
            # number of programs write to the channel.
            self._lock = os.open(self._folder / "duty_cycle", os.O_WRONLY)
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                self.release()
                raise
        except OSError as error:
            raise HardwareError(f"PWM {name} cannot be claimed: {_reason(error)}") from None
        self._running = False

    def release(self) -> None:
        if self._lock >= 0:
            os.close(self._lock)
            self._lock = -1

    def _apply(self, percent: int) -> None:
        duty_ns = self._period_ns * (100 - percent if self._inverted else percent) // 100
        if self._running:
            self._write("duty_cycle", duty_ns)
            return
        # The kernel refuses a duty_cycle longer than the period. So write the period first, unless
        # the period is getting shorter.
        settings = [("period", self._period_ns), ("duty_cycle", duty_ns)]
        if int(self._read("period")) > self._period_ns:
            settings.reverse()
        # Enable the channel even for a duty of 0: a disabled channel's level is not defined.
        for attribute, value in (*settings, ("enable", 1)):
            self._write(attribute, value)
        self._running = True

    def _export(self) -> None:
        if not self._folder.exists():
            (self._folder.parent / "export").write_text(self._folder.name.removeprefix("pwm"))
        # Wait for write access, which udev grants some time after the export.
        deadline = time.monotonic() + _UDEV_WAIT_S
        files = [self._folder / name for name in ("period", "duty_cycle", "enable")]
        while not all(os.access(file, os.W_OK) for file in files):
            if time.monotonic() > deadline:
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            time.sleep(0.01)

    def _read(self, attribute: str, default: str = "0") -> str:
        file = self._folder / attribute
        return file.read_text().strip() if file.exists() else default

    def _write(self, attribute: str, value: int) -> None:
        (self._folder / attribute).write_text(str(value))


def _reason(error: OSError) -> str:
    """Return why a channel cannot be claimed, with the fix if one is known."""
    if error.errno == errno.EBUSY:
        return "a kernel driver holds it; remove that overlay, or choose another channel"
    if error.errno == errno.EWOULDBLOCK:
        return "another wled-daemon holds it; stop that one"
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        fix = device_fix("run the daemon as its systemd service")
        return f"no permission to write in {CLASS}; {fix}"
    return str(error.strerror)
