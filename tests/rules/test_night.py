"""When it is night, by a clock that can go forward and back."""

from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from wled_daemon._config.document import parse_document
from wled_daemon._config.load import check_config
from wled_daemon._config.settings import NightConfig
from wled_daemon._rules.night import night_at, periods_at

BERLIN = ZoneInfo("Europe/Berlin")  # In 2026 its clocks change on 29 March and 25 October.


def night(from_h, to_h):
    return NightConfig((), round(3600 * from_h), round(3600 * to_h), 20)


def at(text):
    return datetime.fromisoformat(f"2026-{text}").timestamp()


@pytest.mark.parametrize(
    ("hours", "now", "is_night", "until"),
    [
        ((22, 7), "01-10 21:59:59+01", False, "01-10 22:00+01"),
        ((22, 7), "01-10 22:00+01", True, "01-11 07:00+01"),
        ((22, 7), "01-11 00:00+01", True, "01-11 07:00+01"),
        ((22, 7), "01-11 07:00+01", False, "01-11 22:00+01"),
        ((1, 5), "01-10 23:00+01", False, "01-11 01:00+01"),
        ((22, 7), "03-28 23:00+01", True, "03-29 07:00+02"),
        ((22, 7), "10-24 23:00+02", True, "10-25 07:00+01"),
        ((22, 2.5), "03-29 01:59+01", True, "03-29 03:30+02"),
        ((22, 2.5), "10-25 02:15+01", False, "10-25 22:00+01"),
        ((2.5, 7), "10-25 02:15+01", True, "10-25 07:00+01"),
    ],
)
def test_the_edges(hours, now, is_night, until):
    number, until_s = night_at(night(*hours), at(now), BERLIN)
    assert (number is not None, until_s) == (is_night, at(until))


@pytest.mark.parametrize("hours", [(22, 7), (0, 6), (2.25, 2.75), (2.5, 2.25), (23.5, 0)])
def test_through_a_year_each_night_comes_once(hours):
    now_s, numbers = at("01-01 12:00+01"), []
    while now_s < at("12-31 12:00+01"):
        number, until_s = night_at(night(*hours), now_s, BERLIN)
        assert until_s > now_s
        assert night_at(night(*hours), until_s - 1, BERLIN) == (number, until_s)
        numbers += [number] * (number is not None)
        now_s = until_s
    assert numbers == sorted(set(numbers))
    assert len(numbers) in (364, 365)


WEEK = """
[[night]]
from = "18:00"
to = "08:00"
days = ["Mon", "tuesday", "WED", "thu", "Friday", "sat"]
max_percent = 20
[[night]]
from = "00:00"
to = "24:00"
days = ["sat", "sun"]
off_after_s = 15
"""


def by_the_wall_clock(local):
    """Which of the two are running, worked out another way."""
    evening = local.hour >= 18 and local.weekday() != 6
    morning = local.hour < 8 and local.weekday() != 0
    return [0] * (evening or morning) + [1] * (local.weekday() >= 5)


@pytest.mark.parametrize("monday", ["01-05", "03-23", "10-19"])
def test_a_week_with_overlapping_periods_is_right_at_every_boundary(monday):
    nights = check_config(parse_document(WEEK, Path("/none/config.toml"))).night
    now_s = datetime.fromisoformat(f"2026-{monday}").replace(tzinfo=BERLIN).timestamp()
    end_s, boundaries = now_s + timedelta(days=7, hours=12).total_seconds(), 0
    while now_s < end_s:
        periods, until_s = periods_at(nights, now_s, BERLIN)
        for at_s in (*range(int(now_s), int(until_s), 900), until_s - 1):
            assert periods_at(nights, at_s, BERLIN) == (periods, until_s)
            local = datetime.fromtimestamp(at_s, BERLIN)
            assert [it.key[0] for it in periods] == by_the_wall_clock(local), local
        now_s, boundaries = until_s, boundaries + 1
    assert boundaries == 12 + 3 + 1
