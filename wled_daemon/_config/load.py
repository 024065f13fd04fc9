"""Loads a whole config file, and checks the rules that span several of its tables."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

from wled_daemon import _limits
from wled_daemon._config.automatic_tables import read_ambient, read_idle
from wled_daemon._config.backlight_table import BACKLIGHT_KEYS, read_backlight
from wled_daemon._config.catalog import Catalog, ChipFiles, read_chip_files
from wled_daemon._config.document import parse_document, read_text
from wled_daemon._config.names import read_lights
from wled_daemon._config.night_tables import NIGHT_KEYS, read_nights
from wled_daemon._config.section import Layout, Section
from wled_daemon._config.settings import (
    AmbientConfig,
    BacklightConfig,
    Config,
    IdleConfig,
    KeysConfig,
    RealtimeConfig,
)

_ENABLED: tuple[Literal["auto", "true", "false"], ...] = ("auto", "true", "false")
_LAYOUT: Layout = {
    "": ("backlight", "realtime", "keys", "idle", "night", "ambient"),
    "[backlight.NAME]": BACKLIGHT_KEYS,
    "[realtime]": RealtimeConfig._fields,
    "[keys]": KeysConfig._fields,
    "[idle]": IdleConfig._fields,
    "[night]": NIGHT_KEYS,
    "[ambient]": AmbientConfig._fields,
}


class ConfigFiles(NamedTuple):
    """The unchecked texts of a config file and of the user's chip files."""

    path: Path
    text: str
    chips: ChipFiles


def load_config(path: Path) -> Config:
    """Read and check a config. Raises ConfigError with the file, the key and the reason."""
    return check_files(read_files(path))


def read_files(path: Path) -> ConfigFiles:
    return ConfigFiles(path, read_text(path), read_chip_files(path))


def check_files(files: ConfigFiles) -> Config:
    return check_config(parse_document(files.text, files.path), files.chips)


def check_config(file: Section, chip_files: ChipFiles | None = None) -> Config:
    """Check a parsed config file and return its settings. Raises ConfigError.

    The user's chips come from `chip_files` if given, or else from chips/ beside the file.
    """
    file = file.with_layout(_LAYOUT)
    _check_tables(file)
    backlights = _backlights(file, Catalog(file.path, chip_files))
    config = Config(file.path, backlights, _realtime(file.section("realtime")), KeysConfig())
    lights = config.light_names
    config = config._replace(
        keys=_keys(file.section("keys"), lights),
        idle=read_idle(file.section("idle"), lights) if "idle" in file else None,
        night=read_nights(file, lights),
        ambient=read_ambient(file.section("ambient"), lights) if "ambient" in file else None,
    )
    _check_pins_differ(file, config)
    _check_devices_differ(file, config)
    return config


def _check_tables(file: Section) -> None:
    """Refuse unknown top-level names. For an unknown table, say which one was probably meant."""
    for name in file.names():
        table = file.raw(name)
        first = table[0] if isinstance(table, list) and table else table
        if name in _LAYOUT[""] or not isinstance(first, dict):
            continue
        if "chip" in first or "kernel_device" in first:
            raise file.error(name, "unknown table; a light's is written as in [backlight.panel]")
        from wled_daemon._config.key_hints import table_advice

        raise file.error(name, table_advice(name, _LAYOUT))
    file.allow(_LAYOUT[""])


def _check_pins_differ(file: Section, config: Config) -> None:
    pins = {
        f"backlight.{chip.name}.{key}": pin
        for chip in config.chips
        for key, pin in chip.wiring.pins.items()
    }
    if config.idle and config.idle.wake_line:
        pins["idle.wake_line"] = config.idle.wake_line
    users: dict[str, str] = {}
    for user, pin in pins.items():
        if (first := users.setdefault(str(pin).casefold(), user)) != user:
            raise file.error(user, f"{pin} is already used by {first}")


def _check_devices_differ(file: Section, config: Config) -> None:
    users: dict[str, str] = {}
    for kernel in config.kernel_devices:
        user = f"backlight.{kernel.name}.kernel_device"
        if kernel.device is None and len(config.kernel_devices) > 1:
            raise file.error(user, '"auto" is for a single kernel backlight; name each device')
        if kernel.device and (first := users.setdefault(kernel.device, user)) != user:
            raise file.error(user, f"{kernel.device} is already used by {first}")


def _backlights(file: Section, catalog: Catalog) -> tuple[BacklightConfig, ...]:
    if isinstance(file.raw("backlight", {}), list):
        raise file.error("backlight", "needs a name and single brackets, as in [backlight.panel]")
    tables = file.section("backlight")
    if any(not isinstance(tables.raw(key, {}), dict) for key in BACKLIGHT_KEYS):
        raise file.error("backlight", "needs a name, as in [backlight.panel]")

    backlights = []
    lights: list[str] = []
    for name in tables.names():
        # Names are restricted because each becomes part of a D-Bus path and of a path in /sys.
        if not re.fullmatch("[A-Za-z0-9_]{1,27}", name):
            raise tables.error(name, "a name has 1 to 27 letters, digits and underscores")
        if name == "default" and lights:
            raise tables.error(name, "that name always means the first light; choose another")
        backlight = read_backlight(name, tables.section(name), catalog)

        for light in backlight.light_names:
            if light in lights:
                raise tables.error(name, f"two lights would be named {light}; rename one")
            lights.append(light)
        if len(lights) > _limits.LIGHTS:
            raise tables.error(name, f"more lights than the limit of {_limits.LIGHTS}")
        backlights.append(backlight)
    return tuple(backlights)


def _realtime(table: Section) -> RealtimeConfig:
    table.allow(RealtimeConfig._fields)
    return RealtimeConfig(
        priority=table.integer("priority", 1, 99, 40),
        cpu=table.integer("cpu", 0, 8191) if "cpu" in table else None,
    )


def _keys(table: Section, light_names: list[str]) -> KeysConfig:
    table.allow(KeysConfig._fields)
    return KeysConfig(
        enabled=table.choice("enabled", _ENABLED, "auto"),
        light=read_lights(table, light_names),
        step_percent=table.number("step_percent", 0.001, 100, 5),
    )
