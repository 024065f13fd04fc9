"""Checks a whole config file."""

import re
from pathlib import Path
from typing import Literal

from wled_daemon import _limits
from wled_daemon._config.backlight_table import read_backlight
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.document import read_document
from wled_daemon._config.section import Section
from wled_daemon._config.settings import BacklightConfig, Config, KeysConfig, RealtimeConfig
from wled_daemon._errors import suggest

_ENABLED: tuple[Literal["auto", "true", "false"], ...] = ("auto", "true", "false")


def load_config(path: Path) -> Config:
    """Raises ConfigError with the file, the key and the reason."""
    return check_config(read_document(path))


def check_config(file: Section) -> Config:
    file.allow(("backlight", "realtime", "keys"))
    backlights = _backlights(file, Catalog(file.path))
    config = Config(file.path, backlights, _realtime(file.section("realtime")), KeysConfig())
    return config._replace(keys=_keys(file.section("keys"), config.light_names))


def _backlights(file: Section, catalog: Catalog) -> tuple[BacklightConfig, ...]:
    tables = file.section("backlight")
    if isinstance(tables.raw("chip", {}), str):
        raise file.error("backlight", "needs a name, as in [backlight.panel]")

    backlights = []
    lights: list[str] = []
    pin_users: dict[str, str] = {}
    for name in tables.names():
        # A light's name becomes part of a D-Bus path and of a path in /sys.
        if not re.fullmatch("[A-Za-z0-9_]{1,27}", name):
            raise tables.error(name, "a name has 1 to 27 letters, digits and underscores")
        if name == "default" and lights:
            raise tables.error(name, "that name always means the first light; choose another")
        table = tables.section(name)
        backlight = read_backlight(name, table, catalog)

        for light in backlight.light_names:
            if light in lights:
                raise tables.error(name, f"two lights would be named {light}; rename one")
            lights.append(light)
        if len(lights) > _limits.LIGHTS:
            raise tables.error(name, f"more lights than the limit of {_limits.LIGHTS}")
        for key, pin in backlight.wiring.pins.items():
            user = f"backlight.{name}.{key}"
            if (first := pin_users.setdefault(str(pin).casefold(), user)) != user:
                raise table.error(key, f"{pin} is already used by {first}")
        backlights.append(backlight)
    return tuple(backlights)


def _realtime(table: Section) -> RealtimeConfig:
    table.allow(("priority", "cpu"))
    return RealtimeConfig(
        priority=table.integer("priority", 1, 99, 40),
        cpu=table.integer("cpu", 0, 8191) if "cpu" in table else None,
    )


def _keys(table: Section, light_names: list[str]) -> KeysConfig:
    table.allow(("enabled", "light", "step_percent"))
    light = table.text("light") if "light" in table else None
    if light is not None and light not in (*light_names, "default"):
        advice = suggest(light, light_names, "name one of the [backlight.NAME] tables")
        raise table.error("light", f"there is no light {light!r}; {advice}")
    return KeysConfig(
        enabled=table.choice("enabled", _ENABLED, "auto"),
        light=None if light == "default" else light,
        step_percent=table.number("step_percent", 0.001, 100, 5),
    )
