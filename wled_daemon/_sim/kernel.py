"""--simulate: a kernel backlight with the 255 values of the Raspberry Pi's 7-inch display."""

import os

from wled_daemon._config.settings import KernelConfig
from wled_daemon._kernel.levels import driver_values
from wled_daemon._kernel.writer import Device

_MAX_BRIGHTNESS = 255  # Or max_value, if that is more.


class SimulatedDevice:
    """Nobody else writes to it, and it never fails."""

    def __init__(self, config: KernelConfig) -> None:
        self.name = config.device or "the simulated device"
        self.pulses = 0  # Writes.
        self.doorbell = -1
        self._value = max(_MAX_BRIGHTNESS, config.max_value or 0)  # Drivers start lit.
        self._values = driver_values(config, self.name, self._value)

    @property
    def currents(self) -> tuple[float]:
        return (self._value,)

    def open(self) -> tuple[Device, tuple[int, ...]]:
        self.doorbell = os.eventfd(0)
        return self, self._values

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
