"""Looks at the pins of a config without claiming any. gpiod is imported only when it is needed."""

import importlib
from collections.abc import Callable, Iterator
from contextlib import suppress

from wled_daemon._config.settings import Config, LineName, Wiring
from wled_daemon._errors import HardwareError


def gpiod_version() -> str:
    """Raises HardwareError if the daemon cannot use it."""
    importlib.import_module("wled_daemon._hardware.gpio_lines")
    return str(importlib.import_module("gpiod").__version__)


def check(config: Config, is_ours: Callable[[str], bool]) -> None:
    """Raises WledError if the daemon would refuse a pin.

    `is_ours` gets the identity of each line that some wled-daemon holds, and says whether that is
    the one which the config is for.
    """
    from wled_daemon._hardware.gpio_lines import CONSUMER, find_line
    from wled_daemon._wire.hardware import RealHardware

    def held(name: LineName) -> LineName | None:
        line = find_line(name)
        return name if line.holder == CONSUMER and is_ours(line.identity) else None

    running = [
        backlight._replace(wiring=Wiring(held(name)))
        for backlight in config.chips
        for name in backlight.wiring.lines.values()
    ]
    RealHardware().check(config, running)


def cautions(config: Config) -> Iterator[str]:
    """What may be wrong with lines that the daemon would take: each a cause, then a fix."""
    from wled_daemon._hardware import raspberry_pi
    from wled_daemon._hardware.gpio_lines import find_line

    for backlight in config.chips:
        wiring = backlight.wiring
        for key, name in wiring.lines.items():
            line = find_line(name)
            if caution := line.caution():
                yield caution
            if key != "sel_line" and raspberry_pi.is_pi(line.chip_label):
                # The loopback is on the same wire, so its pull counts as well.
                flash = key == "flash_line"
                if hazard := raspberry_pi.boot_hazard(line.offset, wiring.active_low and not flash):
                    what = "the flash is on" if flash else "the LEDs run at full scale"
                    yield f"{what} through the boot, because {name} {hazard}"


def identities(config: Config) -> set[str]:
    """Of the config's lines that exist."""
    from wled_daemon._hardware.gpio_lines import find_line

    found = set()
    for backlight in config.chips:
        for name in backlight.wiring.lines.values():
            with suppress(HardwareError):
                found.add(find_line(name).identity)
    return found
