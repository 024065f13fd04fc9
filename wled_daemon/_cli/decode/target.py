"""Finds which chip a captured waveform was sent to, from --chip or from a config file."""

import re
from pathlib import Path
from typing import NamedTuple

from wled_daemon._chips.chip import Circuit
from wled_daemon._cli.parser import Arguments
from wled_daemon._cli.setup.flags import flag
from wled_daemon._config.backlight_table import chip_keys
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.load import check_config, load_config
from wled_daemon._config.section import Section
from wled_daemon._config.settings import DEFAULT_PATH, Config
from wled_daemon._errors import ConfigError, WledError, suggest

# BOARD_KEYS are the config keys that 'wledctl decode' accepts as flags alongside --chip. The keys
# in _CHIP_SPECIFIC_KEYS apply only to some chips.
_CHIP_SPECIFIC_KEYS = ("rset_ohms", "ballast_ohms", "full_scale_ma", "sel", "sub")
BOARD_KEYS = (*_CHIP_SPECIFIC_KEYS, "max_current_ma")

_USE_CHIP = "name the chip with --chip, or a config with --config"


class Target(NamedTuple):
    """The chip that received a captured waveform, and the group of LEDs to report on."""

    circuit: Circuit
    # The backlight's name, if known. In a file from 'wled-daemon --trace', it prefixes each signal.
    backlight: str | None
    group: int  # 0 for the chip's main group of LEDs, 1 for the second group.


def find_target(arguments: Arguments) -> Target:
    path = Path(arguments.config or DEFAULT_PATH)
    keys = {key: value for key in BOARD_KEYS if (value := getattr(arguments, key)) is not None}
    if arguments.chip is not None:
        return _from_flags(arguments.chip, keys, path, arguments.light)
    if keys:
        raise WledError(f"{flag(next(iter(keys)))} goes with --chip; add that, or leave it out")
    if not arguments.config and _is_absent(path):
        raise WledError(f"there is no {path}; {_USE_CHIP}")
    return from_config(load_config(path), arguments.light)


def from_config(config: Config, light: str) -> Target:
    """Return the chip and LED group of `light`. Raises WledError if no chip drives that light."""
    names = config.light_names
    if not names:
        raise WledError(f"{config.path} names no backlight, and so no chip; {_USE_CHIP}")
    light = names[0] if light == "default" else light
    for chip in config.chips:
        if light in chip.light_names:
            return Target(chip.circuit, chip.name, chip.light_names.index(light))
    if light not in names:
        advice = suggest(light, names, f"its lights are {', '.join(names)}")
        raise WledError(f"{config.path} has no light {light!r}; {advice}")
    wired = ", ".join(name for chip in config.chips for name in chip.light_names)
    advice = f"name one of {wired} with -d" if wired else "name a chip with --chip"
    raise WledError(f"{light} is not a chip that we drive, so it has no wire to decode; {advice}")


def _is_absent(path: Path) -> bool:
    try:
        return not path.exists()
    except OSError:  # Treat the file as present, so that loading it reports the cause.
        return False


def _from_flags(name: str, keys: dict[str, object], path: Path, light: str) -> Target:
    """Return the chip and LED group, as given by --chip and related flags such as --rset-ohms.

    The flags are validated by turning them into a config with one table, [backlight.panel].
    """
    catalog = Catalog(path)
    try:
        chip = catalog.find(name.strip())
    except ConfigError as error:
        raise ConfigError(f"--chip: {error}") from None
    for key in keys:
        if key in _CHIP_SPECIFIC_KEYS and key not in chip_keys(chip):
            raise WledError(f"{flag(key)}: the {chip.name} has no use for it; leave it out")

    # The config check needs pins and a limit on the LED current, although decoding does not. So
    # fill in dummy pins, and a limit so high that no brightness level exceeds it.
    table: dict[str, object] = {"chip": name, "max_current_ma": 1e5}
    table |= {"pwm": "?:0"} if chip.pwm else {"line": "?"}
    if chip.has_sel and "sel" not in keys:
        table["sel_line"] = "SEL"
    try:
        config = check_config(Section({"backlight": {"panel": table | keys}}, path))
    except ConfigError as error:
        text = str(error).removeprefix(f"{path}: ")
        raise ConfigError(
            re.sub(r"^backlight\.panel\.(\w+)", lambda it: flag(it[1]), text)
        ) from None
    circuit = config.chips[0].circuit

    if chip.has_sub and light.endswith("_sub"):
        if not circuit.sub:
            raise WledError(f"{light} would be the {chip.name}'s second group of LEDs; add --sub")
        return Target(circuit, light.removesuffix("_sub"), 1)
    return Target(circuit, None if light == "default" else light, 0)
