"""Finds the device in /sys/class/backlight that the config key `kernel_device` selects."""

from typing import NamedTuple

from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import HardwareError
from wled_daemon._linux import backlight_class
from wled_daemon._linux.backlight_class import CLASS
from wled_daemon._outputs.driver.levels import DriverLevels, driver_levels


class FoundDevice(NamedTuple):
    name: str
    levels: DriverLevels


def find_name(config: KernelConfig) -> str:
    """Return the name of the config's device. Raises HardwareError if it is not there now."""
    names = backlight_class.foreign_devices()
    if config.device in names:
        return config.device
    if config.device is None and len(names) == 1:
        return names[0]

    if config.device is None and names:
        reason = f'"auto" cannot choose between {", ".join(names)}; name one of them'
    elif config.device and backlight_class.is_ours(config.device):
        reason = f"{config.device} is wled-daemon's own device for a chip; name a kernel driver's"
    elif names:
        reason = f"{CLASS} has no {config.device}, but it has {', '.join(names)}; names can change"
        reason += ', so use "auto"' if len(names) == 1 else " with the kernel or the connector"
    else:
        reason = (
            f"{CLASS} has no {config.device or 'device of a kernel driver'}; check that the display"
            " is connected, and that its driver or overlay is loaded"
        )
    raise HardwareError(f"backlight.{config.name}.kernel_device: {reason}")


def find(config: KernelConfig) -> FoundDevice:
    """Return the config's device and its levels. Raises HardwareError.

    The lookup needs no special permissions, and writes nothing.
    """
    name = find_name(config)
    try:
        max_brightness = backlight_class.read(name, "max_brightness")
    except OSError as error:
        raise HardwareError(f"{error.filename or name} cannot be read: {error.strerror}") from None
    return FoundDevice(name, driver_levels(config, name, max_brightness))
