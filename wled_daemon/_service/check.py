"""Describes a config in words, for wled-daemon --check."""

import time
from collections.abc import Iterator
from pathlib import Path

from wled_daemon._chips.ladder import Ladder
from wled_daemon._chips.planners import planner_for
from wled_daemon._config.settings import (
    EVERY_DAY,
    WEEKDAYS,
    AmbientConfig,
    ChipConfig,
    Config,
    IdleConfig,
    KernelConfig,
    NightConfig,
)
from wled_daemon._config.warnings import warnings
from wled_daemon._errors import ConfigError, HardwareError, one_line
from wled_daemon._outputs.driver.finding import find, find_name
from wled_daemon._rules.night import night_at
from wled_daemon._sources.other_displays import other_displays_note


def describe(config: Config) -> Iterator[str]:
    if not config.backlights:
        yield "No backlight is configured; add one with 'wledctl setup'."
        return
    for backlight in config.backlights:
        if isinstance(backlight.output, KernelConfig):
            yield from _kernel(backlight.output, backlight.curve, config.path)
        else:
            yield from _chip(backlight.output, backlight.curve)
    if config.idle:
        for name in config.lights_of(config.idle):
            yield f"idle: {name} " + "\n  ".join(_idle(config.idle))
        if note := other_displays_note(config):
            yield "  " + "; ".join(note)
    for night in config.night:
        for name in config.lights_of(night):
            yield f"night: {name} " + "\n  ".join(_night(night))
    if config.ambient:
        for name in config.lights_of(config.ambient):
            yield f"ambient: {name} " + "\n  ".join(_ambient(config.ambient))
    for warning in warnings(config):
        yield f"Warning: {warning}"


def _chip(chip: ChipConfig, curve: str) -> Iterator[str]:
    pins = ", ".join(f"{key} {pin}" for key, pin in chip.wiring.pins.items())
    for name, currents in zip(chip.light_names, planner_for(chip.circuit).ladders, strict=True):
        yield f"{name}: {chip.model}, {pins}, {curve} curve"
        yield Ladder(currents, curve).table()


def _kernel(kernel: KernelConfig, curve: str, path: Path) -> Iterator[str]:
    """Describe a kernel backlight. If its device is missing, say so instead of listing levels."""
    try:
        name = find_name(kernel)
    except HardwareError as error:
        yield f"{kernel.name}: kernel backlight {kernel.device or 'auto'}, {curve} curve"
        yield f"  its levels are not known here: {one_line(str(error))}"
        return
    try:
        values = find(kernel).levels.values
    except HardwareError as error:
        raise ConfigError(f"{path}: {error}") from None
    yield f"{kernel.name}: kernel backlight {one_line(name)}, {curve} curve"
    yield Ladder(values, curve, unit="value").table()


def _idle(idle: IdleConfig) -> Iterator[str]:
    steps = []
    if idle.dim_after_s:
        steps.append(f"dims to {idle.dim_percent:g}% of its level after {idle.dim_after_s:g} s")
    if idle.off_after_s:
        steps.append(f"goes dark after {idle.off_after_s:g} s")
    yield f"{' and '.join(steps)} without activity" if steps else "sleeps only on request"
    if idle.swallow_touch:
        state = "dimmed or dark" if idle.swallow_touch == "dimmed" else "dark"
        yield f"a touch on the {state} panel wakes it, and presses nothing"
        if idle.wake_desktop:
            blanked = ", also on a blanked display" if idle.follow_display else ""
            yield f"the desktop gets a press of KEY_WAKEUP in its place{blanked}"
    else:
        yield "a touch wakes the panel, and also reaches the application"
    if idle.ignore:
        yield f"input does not count from {', '.join(map(repr, idle.ignore))}"
    if idle.wake_line:
        level = "low" if idle.wake_line_active_low else "high"
        yield f"{idle.wake_line} is activity while it is {level}"
    if idle.follow_display:
        yield f"it is dark while {idle.connector or 'every display'} is blanked"


def _night(night: NightConfig) -> Iterator[str]:
    effects = []
    if night.max_percent == 0:
        effects.append("shows level 1 (for darkness, use off_after_s)")
    elif night.max_percent is not None:
        effects.append(f"shows at most {night.max_percent:g}%")
    if night.off_after_s:
        effects.append(f"goes dark after {night.off_after_s:g} s without activity")
    yield " and ".join(effects)
    days = ", ".join(WEEKDAYS[day].title() for day in sorted(night.days))
    days = "every day" if night.days == EVERY_DAY else f"on {days}"
    next_day = " the next day" if night.to_s < night.from_s else ""
    yield f"{days}, from {_clock(night.from_s)} to {_clock(night.to_s)}{next_day}"
    day, until_s = night_at(night, time.time())
    until = time.strftime("%A %Y-%m-%d at %H:%M %Z", time.localtime(until_s))
    yield f"it next begins on {until}" if day is None else f"it is running, and ends on {until}"


def _ambient(ambient: AmbientConfig) -> Iterator[str]:
    yield f"follows the light sensor{f' {ambient.sensor!r}' if ambient.sensor else ''}"
    yield ", ".join(f"{percent:g}% at {lux:g} lux" for lux, percent in ambient.curve)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
