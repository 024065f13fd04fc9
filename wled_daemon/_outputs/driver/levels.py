"""Picks a light's levels from the values that a kernel driver takes."""

import math
from typing import NamedTuple

from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import HardwareError

_MOST_LIT_LEVELS = 255
_LEAST_PERCENT_AT_BOOT = 5  # As under systemd-backlight, which the daemon replaces.


class DriverLevels(NamedTuple):
    """The levels of a light on one device."""

    values: tuple[int, ...]  # The driver's value of each level, from 0 for off.
    max_brightness: int  # At least 1.
    least_at_boot: int  # A boot raises a saved value to this one.
    on_off: bool  # The device's max_brightness is 0, as fbtft's is, and `bl_power` switches it.


def driver_levels(config: KernelConfig, device: str, max_brightness: int) -> DriverLevels:
    """Return the levels that the config gives. Raises HardwareError if the device lacks some."""
    top = max(max_brightness, 1)
    for key, value in (("min_value", config.min_value), ("max_value", config.max_value)):
        if value and value > top:
            fix = (
                "lower it, or leave it out"
                if max_brightness
                else "it only switches on and off, so leave it out"
            )
            raise HardwareError(
                f"backlight.{config.name}.{key}: {value} is above the max_brightness of {device},"
                f" which is {max_brightness}; {fix}"
            )
    values = _spread(config.min_value or 1, config.max_value or top)
    least = 0 if config.min_value else math.ceil(top * _LEAST_PERCENT_AT_BOOT / 100)
    return DriverLevels((0, *values), top, least, on_off=not max_brightness)


def _spread(lowest: int, highest: int) -> list[int]:
    """Return every value of the range, or 255 of them if it has more.

    The values that must be left out are spread as a cube. That is about how the eye spaces
    brightness, so the steps look alike and the dim end stays fine.
    """
    count = min(highest - lowest + 1, _MOST_LIT_LEVELS)
    spare, last = highest - lowest + 1 - count, max(count - 1, 1)
    return [lowest + n + spare * n**3 // last**3 for n in range(count)]
