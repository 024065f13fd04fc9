"""Which of a driver's values are a light's levels."""

from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import HardwareError

_MOST_LIT_LEVELS = 255


def driver_values(config: KernelConfig, device: str, max_brightness: int) -> tuple[int, ...]:
    """The value of each level, from 0 for off. Raises HardwareError if the device lacks some."""
    for key, value in (("min_value", config.min_value), ("max_value", config.max_value)):
        if value and value > max_brightness:
            raise HardwareError(
                f"backlight.{config.name}.{key}: {value} is above the max_brightness of {device},"
                f" which is {max_brightness}; lower it, or leave it out"
            )
    lowest, highest = config.min_value, config.max_value or max_brightness
    count = min(highest - lowest + 1, _MOST_LIT_LEVELS)
    # The values that must be left out are spread as a cube. That is about how the eye spaces
    # brightness, so the steps look alike and the dim end stays fine.
    spare, last = highest - lowest + 1 - count, max(count - 1, 1)
    return (0, *(lowest + n + spare * n**3 // last**3 for n in range(count)))
