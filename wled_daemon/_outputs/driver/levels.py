"""Picks a light's levels from the values that a kernel driver takes."""

import math
from typing import NamedTuple

from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import HardwareError

_MOST_LIT_LEVELS = 255
# At boot, the daemon restores at least this brightness. The daemon replaces systemd-backlight,
# which has the same minimum.
_LEAST_PERCENT_AT_BOOT = 5


class DriverLevels(NamedTuple):
    """The levels of a light on one device."""

    values: tuple[int, ...]  # The driver's value for each level. The first is 0, for off.
    max_brightness: int  # At least 1.
    least_at_boot: int  # At boot, a saved brightness below this value is raised to this value.
    # True if the device cannot dim, and only switches on and off through `bl_power`. Such a device,
    # for example the fbtft driver's, has a max_brightness of 0.
    on_off: bool


def driver_levels(config: KernelConfig, device: str, max_brightness: int) -> DriverLevels:
    """Return a device's levels, within the config's min_value and max_value.

    Raises HardwareError if either limit is above the device's max_brightness.
    """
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
    """Return the integers from `lowest` to `highest`, thinned out to at most 255 values.

    In a larger range, the chosen values follow a cubic curve: close together at the dim end, and
    far apart at the bright end. That roughly matches how the eye perceives brightness, so the steps
    look equal.
    """
    count = min(highest - lowest + 1, _MOST_LIT_LEVELS)
    spare, last = highest - lowest + 1 - count, max(count - 1, 1)
    return [lowest + n + spare * n**3 // last**3 for n in range(count)]
