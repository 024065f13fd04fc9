"""Reads and checks the config's [night] or [[night]] tables, which dim a light at set hours."""

import datetime
import re

from wled_daemon import _limits
from wled_daemon._config.names import read_lights
from wled_daemon._config.section import Section
from wled_daemon._config.settings import DAY_S, EVERY_DAY, WEEKDAYS, NightConfig
from wled_daemon._errors import suggest

NIGHT_KEYS = ("light", "from", "to", "days", "max_percent", "off_after_s")

# Maps each word that `days` takes, such as "monday", "mon" or "weekend", to the numbers of its
# days. Monday is 0.
_DAYS = {name[:length]: {n} for n, name in enumerate(WEEKDAYS) for length in (3, len(name))}
_DAYS |= {"weekdays": {0, 1, 2, 3, 4}, "weekend": {5, 6}}
_DAYS_FORM = 'as in ["fri", "sat"], ["weekdays"] or ["weekend"]'
_NEVER = "for never, leave the key out; for at once, write off_after_s = 1"


def read_nights(file: Section, light_names: list[str]) -> tuple[NightConfig, ...]:
    tables = file.sections("night")
    if len(tables) > _limits.NIGHTS:
        raise file.error("night", f"has {len(tables)} periods; the limit is {_limits.NIGHTS}")
    return tuple(_night(table, light_names) for table in tables)


def _night(table: Section, light_names: list[str]) -> NightConfig:
    table.allow(NIGHT_KEYS)
    from_s, to_s = _hours(table)
    if "max_percent" not in table and "off_after_s" not in table:
        forms = "write max_percent = 20 to cap the light, or off_after_s = 15 to keep it dark"
        raise table.error("max_percent", f"is required without off_after_s; {forms}")
    return NightConfig(
        light=read_lights(table, light_names),
        from_s=from_s,
        to_s=to_s,
        max_percent=table.optional_number("max_percent", 0, 100),
        off_after_s=table.optional_number("off_after_s", 0.1, _limits.IDLE_S, for_none=_NEVER),
        days=_days(table) if "days" in table else EVERY_DAY,
    )


def _hours(table: Section) -> tuple[int, int]:
    """Return when a period begins and ends, in seconds after midnight."""
    missing = [key for key in ("from", "to") if key not in table]
    if len(missing) == 2 and "days" in table:
        return 0, DAY_S
    if missing:
        fix = 'write from = "22:00" and to = "07:00", or only days for whole days'
        raise table.error(missing[0], f"is required; {fix}")
    from_s, to_s = _time_of_day(table, "from"), _time_of_day(table, "to")
    if (to_s - from_s) % DAY_S == 0 and to_s <= from_s:
        whole_day = 'a whole day is from = "00:00" with to = "24:00"'
        raise table.error("to", f"must differ from 'from'; {whole_day}")
    return from_s, to_s


def _time_of_day(table: Section, key: str) -> int:
    """Read a time from 00:00 to 24:00, and return it in seconds after midnight."""
    value = table.raw(key)
    text = value.isoformat("seconds") if isinstance(value, datetime.time) else str(value).strip()
    if match := re.fullmatch("([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?", text):
        seconds = 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
        if seconds <= DAY_S:
            return seconds
    raise table.error(key, f'must be a time on the 24-hour clock, as in "22:00", not {text[:20]!r}')


def _days(table: Section) -> frozenset[int]:
    """Read the key `days`, and return the weekdays' numbers. Monday is 0."""
    names = table.raw("days")
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not names or not all(isinstance(it, str) for it in names):
        raise table.error("days", f"must be a list of days, {_DAYS_FORM}; leave it out for all")
    for name in names:
        if name.strip().casefold() not in _DAYS:
            several = re.search("[-, ]", name.strip())
            advice = "" if several else suggest(name, _DAYS, "")
            advice = advice or f"name each day in English, {_DAYS_FORM}"
            raise table.error("days", f"{name[:20]!r} is not a day; {advice}")
    return frozenset(day for name in names for day in _DAYS[name.strip().casefold()])
