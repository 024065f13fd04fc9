"""Describes what [idle], [[night]] and [ambient] will do, for wled-daemon --check.

Each table is described as it acts on one light: with that light's levels, and together with the
other tables. A ladder is None where the light's device is missing.
"""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence

from wled_daemon._chips.ladder import TIE, Ladder
from wled_daemon._config.settings import (
    EVERY_DAY,
    WEEKDAYS,
    AmbientConfig,
    Config,
    IdleConfig,
    NightConfig,
)
from wled_daemon._rules.decide import dimmed_level
from wled_daemon._rules.night import next_change_s, night_at
from wled_daemon._sources.other_displays import other_displays_note

_ON_OFF = "it only switches on and off"


def describe_automatic(config: Config, ladders: Mapping[str, Ladder | None]) -> Iterator[str]:
    if idle := config.idle:
        for name in config.lights_of(idle):
            lines = *_idle_times(idle, ladders[name], config.nights_of(name)), *_input(idle)
            yield _paragraph("idle", name, lines)
    for night in config.night:
        for name in config.lights_of(night):
            effect = _night_effect(night, ladders[name], config.idle_of(name))
            yield _paragraph("night", name, (effect, *_night_hours(night)))
    if not idle and any(it.off_after_s for it in config.night):
        yield from (f"  {line}" for line in _input(config.input))
    if any(_may_compete(config.nights_of(name)) for name in ladders):
        yield "  where periods overlap, the lowest cap and the shortest time hold"
    if ambient := config.ambient:
        for name in config.lights_of(ambient):
            yield _paragraph("ambient", name, _ambient(ambient, ladders[name]))
    if note := other_displays_note(config):
        yield f"Note: {'; '.join(note)}"


def _paragraph(table: str, light: str, lines: Iterable[str]) -> str:
    return f"{table}: {light} " + "\n  ".join(lines)


def _idle_times(
    idle: IdleConfig, ladder: Ladder | None, nights: Sequence[NightConfig]
) -> Iterator[str]:
    dims, never_dims = _dimming(idle.dim_percent, ladder)
    dims_in_time = idle.dim_after_s and idle.dim_after_s != idle.off_after_s
    steps = [f"{dims} after {idle.dim_after_s:g} s"] if dims and dims_in_time else []
    if idle.off_after_s:
        steps.append(f"goes dark after {idle.off_after_s:g} s")
    if steps:
        yield f"{' and '.join(steps)} without activity"
    else:
        at_night = any(it.off_after_s for it in nights)
        yield "sleeps only on request" + (", and by a night's off_after_s" if at_night else "")
    if never_dims:
        yield f"it does not dim, as {never_dims}"
    elif not dims_in_time:
        why = "equals off_after_s" if idle.dim_after_s else "is not set"
        yield f"as dim_after_s {why}, it {dims} (dim_percent) only at 'wledctl dim'"


def _dimming(dim_percent: float, ladder: Ladder | None) -> tuple[str, str]:
    """Return (what dimming does, ""), or ("", why dimming does nothing)."""
    if ladder and ladder.top == 1:
        return "", _ON_OFF
    from_top = ladder and dimmed_level(ladder, ladder.top, dim_percent)
    if dim_percent == 100:
        return "", "dim_percent is 100"
    if dim_percent == 0 or from_top == 1:
        return "dims to level 1", ""
    return f"dims to {dim_percent:g}% of its level", ""


def _input(idle: IdleConfig) -> Iterator[str]:
    if idle.swallow_touch:
        state = "dimmed or dark" if idle.swallow_touch == "dimmed" else "dark"
        yield f"a touch on the {state} panel wakes it, and presses nothing"
        if idle.wake_desktop:
            blanked = ", also on a blanked display" if idle.follow_display else ""
            yield f"the desktop gets a press of KEY_WAKEUP in its place{blanked}"
    else:
        yield "a touch wakes the panel, and also reaches the application"
        if idle.wake_desktop:
            yield "wake_desktop has no effect, as no touch is swallowed"
    if idle.ignore:
        yield f"input does not count from {', '.join(map(repr, idle.ignore))}"
    if idle.wake_line:
        level = "low" if idle.wake_line_active_low else "high"
        yield f"{idle.wake_line} is activity while it is {level}"
    if idle.follow_display:
        yield f"it is dark while {idle.connector or 'every display'} is blanked"


def _night_effect(night: NightConfig, ladder: Ladder | None, idle: IdleConfig | None) -> str:
    effects = [] if night.max_percent is None else [_cap(night.max_percent, ladder)]
    idle_s = idle and idle.off_after_s
    if night.off_after_s and idle_s and idle_s < night.off_after_s:
        effects.append(
            f"goes dark after {idle_s:g} s without activity, as [idle]'s time is the shorter one"
        )
    elif night.off_after_s:
        effects.append(f"goes dark after {night.off_after_s:g} s without activity")
    return " and ".join(effects)


def _cap(max_percent: float, ladder: Ladder | None) -> str:
    if ladder and ladder.top == 1:
        return f"is not capped, as {_ON_OFF} (for darkness, use off_after_s)"
    if max_percent == 0 or (ladder and max_percent + TIE < ladder.percents[1]):
        return "shows level 1 (for darkness, use off_after_s)"
    return f"shows at most {max_percent:g}%"


def _may_compete(nights: Sequence[NightConfig]) -> bool:
    """Return whether a light's periods have different caps, or different times to go dark."""
    caps, times = {it.max_percent for it in nights}, {it.off_after_s for it in nights}
    return len(caps - {None}) > 1 or len(times - {None}) > 1


def _night_hours(night: NightConfig) -> Iterator[str]:
    days = ", ".join(WEEKDAYS[day].title() for day in sorted(night.days))
    days = "every day" if night.days == EVERY_DAY else f"on {days}"
    next_day = " the next day" if night.to_s < night.from_s else ""
    yield f"{days}, from {_clock(night.from_s)} to {_clock(night.to_s)}{next_day}"
    now_s = time.time()
    if not (until_s := next_change_s([night], now_s)):
        yield "it is running, and never ends"
        return
    day, _ = night_at(night, now_s)
    until = time.strftime("%A %Y-%m-%d at %H:%M %Z", time.localtime(until_s))
    yield f"it next begins on {until}" if day is None else f"it is running, and ends on {until}"


def _ambient(ambient: AmbientConfig, ladder: Ladder | None) -> Iterator[str]:
    if ladder and ladder.top == 1:
        yield f"cannot follow the light sensor, as {_ON_OFF}"
        return
    yield f"follows the light sensor{f' {ambient.sensor!r}' if ambient.sensor else ''}"
    yield ", ".join(f"{percent:g}% at {lux:g} lux" for lux, percent in ambient.curve)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
