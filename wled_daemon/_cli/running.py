"""Matches the lights of the running daemon with the backlights of a config file."""

from collections.abc import Sequence
from contextlib import suppress

from wled_daemon._chips.planners import planner_for
from wled_daemon._cli.client import Properties
from wled_daemon._config.settings import ChipConfig, Config, OutputConfig, Wiring
from wled_daemon._errors import HardwareError
from wled_daemon._outputs.driver.finding import find
from wled_daemon._outputs.driver.levels import driver_levels

_LOOPBACK_ADVICE = {
    "open": "{loopback} does not follow {line}; check the jumper from {line} to {loopback}",
    "unreliable": "the kernel miscounts the edges on {loopback}; check the jumper from {line} to"
    " {loopback}. If that is sound, this SoC cannot count them, and writes stay 'timed'",
    "slow": "this CPU is too slow to count edges on {loopback}, so writes are 'timed'; keep the"
    " jumper, which still shows noise between writes",
    "no-interrupt": "{loopback} cannot raise interrupts; move the jumper to a line that can",
}


def backlight_of(light: Properties, config: Config) -> OutputConfig | None:
    """Return the config of the chip or kernel device that drives the running daemon's `light`.

    Return None if no backlight in `config` has the light's name, chip, curve and levels.
    """
    seen = light["Name"], light["Chip"], light["Curve"], tuple(light["Levels"])
    for backlight in config.backlights:
        ladders = _ladders(backlight.output, light)
        for name, ladder in zip(backlight.light_names, ladders, strict=False):
            if seen == (name, backlight.output.model, backlight.curve, ladder):
                return backlight.output
    return None


def loopback_advice(status: str, wiring: Wiring) -> str | None:
    """Return advice, as 'cause; fix', if the loopback has a fault. Otherwise return None.

    The loopback is a wire from the chip's control line to a GPIO input, which reads the pulses
    back. `status` is the value of the light's D-Bus property Loopback.
    """
    advice = _LOOPBACK_ADVICE.get(status)
    return advice and advice.format(line=wiring.line, loopback=wiring.loopback)


def _ladders(output: OutputConfig, light: Properties) -> Sequence[Sequence[float]]:
    """Return one list per light, with each level's LED current in mA or kernel driver value."""
    if isinstance(output, ChipConfig):
        return planner_for(output.circuit).ladders
    with suppress(HardwareError):
        if not light["Simulated"]:
            return [find(output).levels.values]
    # The kernel device is simulated or missing, so its max_brightness cannot be read. Use the
    # highest value that the daemon reports instead.
    with suppress(HardwareError):
        return [driver_levels(output, "", int(light["Levels"][-1])).values]
    return []
