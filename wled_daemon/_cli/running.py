"""Relates a config file to the lights that the daemon has."""

from wled_daemon._chips.planners import planner_for
from wled_daemon._cli.client import Properties
from wled_daemon._config.settings import BacklightConfig, Config


def backlight_of(light: Properties, config: Config) -> BacklightConfig | None:
    """None if the light is not as the file describes it, as far as D-Bus shows."""
    seen = light["Name"], light["Chip"], light["Curve"], tuple(light["Levels"])
    for backlight in config.backlights:
        ladders = planner_for(backlight.circuit).ladders
        for name, ladder in zip(backlight.light_names, ladders, strict=True):
            if seen == (name, backlight.circuit.chip.name, backlight.curve, ladder):
                return backlight
    return None
