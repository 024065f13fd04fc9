"""Computes which of the config's [[night]] periods are in effect, by the local clock."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from wled_daemon._config.settings import NightConfig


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
