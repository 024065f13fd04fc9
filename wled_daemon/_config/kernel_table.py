"""Reads and checks the keys of a [backlight.NAME] table that has `kernel_device`."""

from wled_daemon import _limits
from wled_daemon._config.section import Section
from wled_daemon._config.settings import KernelConfig

KERNEL_KEYS = ("kernel_device", "min_value", "max_value")

_LONGEST_NAME = 255


def read_kernel(name: str, table: Section) -> KernelConfig:
    device = table.name("kernel_device", 'a device in /sys/class/backlight, or "auto"')
    if "/" in device or device in (".", "..") or len(device.encode()) > _LONGEST_NAME:
        meant = device.partition("/backlight/")[2].split("/")[0] or "10-0045"
        raise table.error(
            "kernel_device",
            f'must be "auto" or a name in /sys/class/backlight with no slash, as in "{meant[:60]}",'
            f" not {device[:60]!r}",
        )
    min_value, max_value = (
        table.integer(key, 1, _limits.DRIVER_VALUE) if key in table else None
        for key in ("min_value", "max_value")
    )
    if min_value and max_value and min_value > max_value:
        raise table.error("min_value", f"{min_value} is above max_value, which is {max_value}")
    return KernelConfig(name, None if device.casefold() == "auto" else device, min_value, max_value)
