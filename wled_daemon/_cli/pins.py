"""Checks a config's GPIO pins without claiming them. gpiod is imported only when needed."""

import importlib
from collections.abc import Callable, Iterator
from contextlib import suppress

from wled_daemon._config.settings import Config, LineName, Wiring
from wled_daemon._errors import HardwareError


def gpiod_version() -> str:
    """Return the version of gpiod. Raises HardwareError if it is missing or unusable."""
    importlib.import_module("wled_daemon._hardware.gpio_lines")
    return str(importlib.import_module("gpiod").__version__)


def check(config: Config, is_ours: Callable[[str], bool]) -> None:
    """Check the config's pins, and raise WledError if the daemon would refuse one.

    If a wled-daemon already holds a GPIO line, `is_ours` is called with a string such as
    "/dev/gpiochip0:17". It should return True if that daemon is the one being configured. The line
    then counts as free.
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
    """Yield a 'cause; fix' warning for each GPIO line that is usable but may be a bad choice."""
    from wled_daemon._hardware import raspberry_pi
    from wled_daemon._hardware.gpio_lines import find_line

    for backlight in config.chips:
        wiring = backlight.wiring
        for key, name in wiring.lines.items():
            line = find_line(name)
            if caution := line.caution():
                yield caution
            if key != "sel_line" and raspberry_pi.is_pi(line.chip_label):
                # During the boot, a GPIO pin's pull resistor can turn the LEDs on. That includes
                # the loopback pin, an input that is wired to the chip's control line to read it
                # back.
                flash = key == "flash_line"
                if hazard := raspberry_pi.boot_hazard(line.offset, wiring.active_low and not flash):
                    what = "the flash is on" if flash else "the LEDs run at full scale"
                    yield f"{what} through the boot, because {name} {hazard}"


def identities(config: Config) -> set[str]:
    """Return the config's GPIO lines that exist here, as strings like "/dev/gpiochip0:17"."""
    from wled_daemon._hardware.gpio_lines import find_line

    found = set()
    for backlight in config.chips:
        for name in backlight.wiring.lines.values():
            with suppress(HardwareError):
                found.add(find_line(name).identity)
    return found
