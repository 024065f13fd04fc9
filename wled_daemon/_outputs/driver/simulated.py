"""--simulate: a kernel backlight with the 255 values of the Raspberry Pi's 7-inch display."""

import os

from wled_daemon._config.settings import KernelConfig
from wled_daemon._outputs.driver.levels import DriverLevels, driver_levels
from wled_daemon._outputs.driver.writer import Device

_MAX_BRIGHTNESS = 255  # Or max_value, if that is more.


class SimulatedDevice:
    """Nobody else writes to it, and it never fails."""

    def __init__(self) -> None:
        self.name = "the simulated device"
        self.held: str | None = None
        self.simulation = self
        self.pulses = 0  # Writes.
        self.doorbell = -1
        self._value = _MAX_BRIGHTNESS  # Drivers start lit.

    @property
    def currents(self) -> tuple[float]:
        return (self._value,)

    def note_others(self) -> None:
        """There are none."""

    def check(self, config: KernelConfig) -> None:
        self._levels(config)

    def open(self, config: KernelConfig) -> tuple[Device, DriverLevels]:
        levels = self._levels(config)
        self.held, self.doorbell = config.device or self.held, os.eventfd(0)
        return self, levels

    def brightness(self) -> int:
        return self._value

    def set_brightness(self, value: int) -> None:
        self._value = value
        self.pulses += 1

    def power_on(self) -> None:
        """It always is."""

    def rearm(self) -> None:
        """Its doorbell never rings."""

    def close(self) -> None:
        os.close(self.doorbell)

    def _levels(self, config: KernelConfig) -> DriverLevels:
        return driver_levels(config, self.name, max(_MAX_BRIGHTNESS, config.max_value or 0))
