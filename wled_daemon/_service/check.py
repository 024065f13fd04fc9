"""Describes a config in words, for wled-daemon --check."""

from collections.abc import Iterator
from pathlib import Path

from wled_daemon._chips.ladder import Ladder
from wled_daemon._chips.planners import planner_for
from wled_daemon._config.settings import ChipConfig, Config, KernelConfig
from wled_daemon._config.warnings import warnings
from wled_daemon._errors import ConfigError, HardwareError, one_line
from wled_daemon._outputs.driver.finding import find, find_name
from wled_daemon._service.check_automatic import describe_automatic

# A light's name, its description, and its ladder. The ladder is None if the device is missing.
_Light = tuple[str, str, Ladder | None]


def describe(config: Config) -> Iterator[str]:
    if not config.backlights:
        yield "No backlight is configured; add one with 'wledctl setup'."
        return
    lights: list[_Light] = []
    for backlight in config.backlights:
        if isinstance(backlight.output, KernelConfig):
            lights.append(_kernel(backlight.output, backlight.curve, config.path))
        else:
            lights += _chip(backlight.output, backlight.curve)
    for name, description, _ in lights:
        yield f"{name}: {description}"
    yield from describe_automatic(config, {name: ladder for name, _, ladder in lights})
    for warning in warnings(config):
        yield f"Warning: {warning}"


def _chip(chip: ChipConfig, curve: str) -> Iterator[_Light]:
    pins = ", ".join(f"{key} {pin}" for key, pin in chip.wiring.pins.items())
    for name, currents in zip(chip.light_names, planner_for(chip.circuit).ladders, strict=True):
        ladder = Ladder(currents, curve)
        yield name, f"{chip.model}, {pins}, {curve} curve\n{ladder.table()}", ladder


def _kernel(kernel: KernelConfig, curve: str, path: Path) -> _Light:
    """Describe a kernel backlight. If its device is missing, say so instead of listing levels."""
    try:
        device = find_name(kernel)
    except HardwareError as error:
        title = f"kernel backlight {kernel.device or 'auto'}, {curve} curve"
        cause = one_line(str(error))
        return kernel.name, f"{title}\n  its levels are not known here: {cause}", None
    try:
        ladder = Ladder(find(kernel).levels.values, curve, unit="value")
    except HardwareError as error:
        raise ConfigError(f"{path}: {error}") from None
    title = f"kernel backlight {one_line(device)}, {curve} curve"
    return kernel.name, f"{title}\n{ladder.table()}", ladder
