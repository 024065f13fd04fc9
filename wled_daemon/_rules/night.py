"""Computes which of the config's [[night]] periods are in effect, by the local clock."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from wled_daemon._config.settings import DAY_S, NightConfig


class Period(NamedTuple):
    """One occurrence of a [[night]] table, such as Friday's 22:00 to Saturday's 07:00."""

    # Identifies the period, as (index, day). The index says which of the light's [[night]] tables
    # defines the period. The day is the period's start date, as a `date.toordinal()`.
    key: tuple[int, int]
    max_percent: float | None = None
    off_after_s: float | None = None


def periods_at(
    nights: Sequence[NightConfig], now_s: float, zone: tzinfo | None = None
) -> tuple[tuple[Period, ...], float]:
    """Return the periods in effect at `now_s`, and the next time that any period begins or ends.

    `nights` must not be empty.
    """
    found = [night_at(night, now_s, zone) for night in nights]
    periods = (
        Period((place, day), night.max_percent, night.off_after_s)
        for place, (night, (day, _)) in enumerate(zip(nights, found, strict=True))
        if day is not None
    )
    return tuple(periods), min(until_s for _, until_s in found)


def next_change_s(nights: Sequence[NightConfig], now_s: float) -> float | None:
    """Return the next time at which one of `nights` starts or stops acting, or None for never.

    Whole days that follow each other are separate periods, but nothing changes between them.
    """
    periods, at_s = periods_at(nights, now_s)
    tables = {it.key[0] for it in periods}
    while at_s < now_s + 8 * DAY_S:
        periods, later_s = periods_at(nights, at_s)
        if {it.key[0] for it in periods} != tables:
            return at_s
        at_s = later_s
    return None


def night_at(
    config: NightConfig, now_s: float, zone: tzinfo | None = None
) -> tuple[int | None, float]:
    """Return the start day (as a date ordinal) and the end time of the period in effect now.

    If no period is in effect, return None and the start time of the next period.
    """
    first = datetime.fromtimestamp(now_s, zone).date() - timedelta(days=2)
    day, start_s, end_s = next(it for it in _nights(config, first, zone) if now_s < it[2])
    return (None, start_s) if now_s < start_s else (day.toordinal(), end_s)


def _nights(
    config: NightConfig, day: date, zone: tzinfo | None
) -> Iterator[tuple[date, float, float]]:
    """Yield (day, start time, end time) for each period of a [[night]] table, from `day` on.

    Each period is one unbroken stretch of real time, even if daylight saving changes during it.
    """

    def moment(day: date, seconds: int) -> float:
        return (datetime.combine(day, time(), zone) + timedelta(seconds=seconds)).timestamp()

    while True:
        start_s = moment(day, config.from_s)
        end_s = moment(day + timedelta(days=config.to_s < config.from_s), config.to_s)
        if day.weekday() in config.days and start_s < end_s:
            yield day, start_s, end_s
        day += timedelta(days=1)
