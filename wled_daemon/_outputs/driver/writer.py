"""Writes levels to a kernel driver, and tells another program's writes from our own."""

import errno
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Protocol

from wled_daemon._chips.ladder import Ladder
from wled_daemon._errors import HardwareError
from wled_daemon._outputs.driver.levels import DriverLevels
from wled_daemon._wire.result import Result, Statistics


class Device(Protocol):
    """As in _linux/backlight_class.py."""

    name: str
    doorbell: int

    def brightness(self) -> int: ...
    def set_brightness(self, value: int) -> None: ...
    def power_on(self) -> None: ...
    def rearm(self) -> None: ...
    def close(self) -> None: ...


# Finds the device anew, and returns it with the values of its levels. Raises HardwareError.
Opener = Callable[[], tuple[Device, DriverLevels]]


class ForeignWrite(NamedTuple):
    """Another program's write."""

    level: int
    replaced: int
    changed: bool  # `brightness` has another value, if perhaps the same level.


class DriverWriter:
    """Any method can block for as long as the driver's bus does."""

    def __init__(self, open_device: Opener) -> None:
        """Raises HardwareError."""
        self._open_device = open_device
        device, self.levels = open_device()
        self.values = self.levels.values
        self.device: Device | None = device  # None while it is gone.
        self.outdated = False  # It has come back with other levels.
        self._ladder = Ladder(self.values, unit="value")
        self._value = 0  # What `brightness` read when we last looked.
        self._trusted = False  # The driver has accepted that value from us.
        self._power_due = True
        self._failing = False
        self._counts = Statistics()
        with suppress(OSError):  # The first write will tell.
            self._value = device.brightness()
        self._level = self._ladder.at_value(self._value)  # The last that the driver has accepted.
        self.found_dark = not self._value

    def write(self, level: int, reset: bool, asked: bool) -> Result:
        """A light that only dims by itself leaves `bl_power` alone: that would light it."""
        self._trusted &= not reset
        self._power_due |= reset or asked or level > self._level
        error = None
        try:
            self._write(level)
        except HardwareError as absence:
            error = str(absence)
        except OSError as refusal:
            assert self.device
            error = f"the driver of {self.device.name} refused level {level}: {refusal.strerror}"
        self._failing = bool(error)
        if error:
            self._counts = self._counts._replace(failures=self._counts.failures + 1)
        return Result((self._level,), "failed" if error else "driver", self._counts, error=error)

    def look(self, rung: bool = False) -> ForeignWrite | None:
        """Call it when the doorbell has `rung`, and before and after each of our own writes.

        The kernel rings only once a write has ended, so this waits for one that is under way, and
        takes our own ring away. Afterwards `device` is None if that has gone.
        """
        if not self.device:
            return None
        self.device.rearm()
        try:
            value = self.device.brightness()
        except OSError:
            self.close()
            return None
        before, self._value = self._value, value
        changed = value != before
        if not changed and not rung:
            return None
        if changed:
            self._trusted, self._power_due = False, True
        return ForeignWrite(self._ladder.at_value(value), self._ladder.at_value(before), changed)

    def close(self) -> None:
        if self.device:
            self.device.close()
            self.device = None

    def _write(self, level: int) -> None:
        try:
            self._write_to(self.device or self._reopen(), level)
        except OSError as error:
            if error.errno != errno.ENODEV:
                raise
            self.close()  # It may be back already, or else this says why not.
            self._write_to(self._reopen(), level)

    def _write_to(self, device: Device, level: int) -> None:
        value = self.values[level]
        if not self._trusted or value != self._value:
            writes, retries = self._counts.writes + 1, self._counts.retries + self._failing
            self._counts = self._counts._replace(writes=writes, retries=retries)
            self._set(device, value)
        if level and self._power_due:
            device.power_on()
        self._level, self._trusted, self._power_due = level, True, False

    def _set(self, device: Device, value: int) -> None:
        """The file takes the value even if the write fails, unless the driver is just leaving."""
        before, self._value, self._trusted = self._value, value, False
        try:
            device.set_brightness(value)
        except OSError as error:
            if error.errno == errno.ENXIO:
                self._value = before
            raise

    def _reopen(self) -> Device:
        device, levels = self._open_device()
        if levels != self.levels:
            device.close()
            self.outdated = True
            raise HardwareError(f"{device.name} has come back with another max_brightness")
        self.device, self._trusted, self._power_due = device, False, True
        return device
