"""Reads and checks the config's tables [idle] and [ambient]."""

import re
from itertools import pairwise
from typing import Literal

from wled_daemon import _limits
from wled_daemon._chips.ladder import CURVES
from wled_daemon._config.names import read_lights, read_line
from wled_daemon._config.section import Section
from wled_daemon._config.settings import AmbientConfig, IdleConfig, LuxCurve

_PAIRS = (
    "must be [lux, percent] pairs, each in brackets of its own,"
    " as in curve = [[10, 20], [1000, 100]]"
)
_SENSOR = 'a light sensor, as in "bh1750"'


def read_idle(table: Section, light_names: list[str]) -> IdleConfig:
    table.allow(IdleConfig._fields)
    dim_after_s, off_after_s = (
        table.optional_number(key, 0.1, _limits.IDLE_S, for_none="for never, leave the key out")
        for key in ("dim_after_s", "off_after_s")
    )
    if dim_after_s and off_after_s and off_after_s < dim_after_s:
        reason = "must not be less than dim_after_s, since both count from the last activity"
        raise table.error("off_after_s", reason)
    if "wake_line_active_low" in table and "wake_line" not in table:
        raise table.error("wake_line_active_low", 'has no use without wake_line, as in "GPIO23"')
    return IdleConfig(
        light=read_lights(table, light_names),
        dim_after_s=dim_after_s,
        dim_percent=table.number("dim_percent", 0, 100, IdleConfig().dim_percent),
        off_after_s=off_after_s,
        swallow_touch=_swallow_touch(table),
        wake_line=read_line(table, "wake_line") if "wake_line" in table else None,
        follow_display=_display(table),
        ignore=_ignore(table),
        wake_line_active_low=table.flag("wake_line_active_low"),
        wake_desktop=table.flag("wake_desktop"),
    )


def read_ambient(table: Section, light_names: list[str]) -> AmbientConfig:
    table.allow(AmbientConfig._fields)
    return AmbientConfig(
        light=read_lights(table, light_names),
        sensor=table.name("sensor", _SENSOR) if "sensor" in table else None,
        curve=_curve(table) if "curve" in table else AmbientConfig().curve,
    )


def _display(table: Section) -> bool | str:
    """Read `follow_display`, which is true, false or the name of a display connector."""
    value = table.raw("follow_display", False)
    if not isinstance(value, str) or value.strip().casefold() in ("true", "false"):
        return table.flag("follow_display")
    if not re.fullmatch("[A-Za-z0-9-]+-[0-9]+", value.strip()):
        raise table.error("follow_display", 'must be true, false or a connector, as in "DSI-1"')
    return value.strip()


def _swallow_touch(table: Section) -> bool | Literal["dimmed"]:
    word = str(table.raw("swallow_touch", True)).strip().casefold()
    if word not in ("true", "false", "dimmed"):
        raise table.error("swallow_touch", f'must be true, false or "dimmed", not {word[:20]!r}')
    return "dimmed" if word == "dimmed" else word == "true"


def _ignore(table: Section) -> tuple[str, ...]:
    if not isinstance(table.raw("ignore", []), list):
        form = """as in ["gpio-keys"]; 'wledctl doctor' shows the names"""
        raise table.error("ignore", f"must be a list of names of input devices, {form}")
    return table.texts("ignore")


def _curve(table: Section) -> LuxCurve:
    """Read the [lux, percent] pairs of [ambient], which must be in order of rising lux."""
    value = table.raw("curve")
    if isinstance(value, str) and value.strip().casefold() in CURVES:
        raise table.error("curve", f"{value!r} belongs under [backlight.NAME]; here it {_PAIRS}")
    if not isinstance(value, list) or not all(isinstance(it, list) for it in value):
        raise table.error("curve", _PAIRS)
    rows = table.number_rows("curve", 0, _limits.LUX)
    if not rows or any(len(row) != 2 for row in rows):
        raise table.error("curve", _PAIRS)
    curve = tuple((lux, percent) for lux, percent in rows)
    if any(percent > 100 for _, percent in curve):
        raise table.error("curve", "has a percent above 100; each pair is [lux, percent]")
    if any(a[0] >= b[0] for a, b in pairwise(curve)):
        raise table.error("curve", "must be in order of rising lux")
    return curve
