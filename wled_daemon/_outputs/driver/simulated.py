"""Simulates a kernel backlight with the 255 values of the Raspberry Pi's 7-inch display."""

import os

from wled_daemon._config.settings import KernelConfig
from wled_daemon._outputs.driver.levels import DriverLevels, driver_levels
from wled_daemon._outputs.driver.protocol import File
from wled_daemon._outputs.driver.thread import DriverDevice

_NAME = "the simulated device"
_MAX_BRIGHTNESS = 255  # The device's max_brightness, unless the config's max_value is higher.


class SimulatedBacklight:
    """Provides a simulated device, which never fails and which no other program writes to."""

    def __init__(self) -> None:
        self.held: str | None = None
        self.simulation = self
        self.pulses = 0  # The number of writes.
        self.files: dict[File, int] = {"brightness": _MAX_BRIGHTNESS, "bl_power": 0}

    @property
    def currents(self) -> tuple[float]:
        return (self.files["brightness"],)

    def note_others(self) -> None:
        """Do nothing: the simulation has no other devices."""

    def check(self, config: KernelConfig) -> None:
        _levels(config)

    def open(self, config: KernelConfig) -> tuple[DriverDevice, DriverLevels]:
        levels = _levels(config)
        self.held = config.device or self.held
        return _SimulatedDevice(self), levels


class _SimulatedDevice:
    name = _NAME
    bl_power_fd = -1

    def __init__(self, backlight: SimulatedBacklight) -> None:
        self._backlight = backlight
        # DriverThread needs a descriptor to poll. This one never becomes ready.
        self.brightness_fd = os.eventfd(0)

    def read(self) -> tuple[int, int]:
        return self._backlight.files["brightness"], self._backlight.files["bl_power"]

    def write(self, file: File, value: int) -> None:
        self._backlight.files[file] = value
        self._backlight.pulses += 1

    def wait_for_driver(self) -> None:
        """Return at once: a simulated write takes no time."""

    def bl_power_written(self) -> bool:
        return False

    def close(self) -> None:
        os.close(self.brightness_fd)


def _levels(config: KernelConfig) -> DriverLevels:
    return driver_levels(config, _NAME, max(_MAX_BRIGHTNESS, config.max_value or 0))
