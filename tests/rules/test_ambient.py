"""From a light sensor's files to a percent."""

import random

import pytest

from wled_daemon._chips.ladder import Ladder
from wled_daemon._errors import HardwareError
from wled_daemon._hardware import iio
from wled_daemon._rules.ambient import Ambient
from wled_daemon._sources.sensor import PERIOD_S

CURVE = ((10, 20), (1000, 100))
FINE = Ladder([n / 100 for n in range(10_001)])  # Each mA is a percent.


def percent_of(ambient):
    return FINE.percents[ambient.level(CURVE, FINE)]


class Day:
    def __init__(self, lux):
        self.room, self.now_s = Ambient(), 0.0
        self.percents = []
        self.run(20, lambda _: lux)

    def run(self, seconds, lux_at):
        """Returns the percents that it went through."""
        start, end_s = len(self.percents), self.now_s + seconds
        while self.now_s + PERIOD_S <= end_s:
            self.now_s += PERIOD_S
            self.room = self.room.reading(lux_at(self.now_s), 1000 * self.now_s)
            if self.room.lux is None:
                continue
            if (percent := percent_of(self.room)) not in self.percents[-1:]:
                self.percents.append(percent)
        return self.percents[start:]


@pytest.mark.parametrize(
    ("lux", "percent"), [(0, 20), (10, 20), (100, 60), (1000, 100), (1e5, 100)]
)
def test_the_curve_is_straight_over_log_lux_and_flat_past_its_ends(lux, percent):
    assert Day(lux).percents == [pytest.approx(percent)]


@pytest.mark.parametrize(("lux", "percent"), [(1000, 100), (10, 20)])
def test_a_lasting_change_is_one_move_within_15_s(lux, percent):
    assert Day(100).run(14, lambda _: lux) == [pytest.approx(percent)]


@pytest.mark.parametrize("period_s", [0.5, 1, 2, 3, 4, 6])
@pytest.mark.parametrize("other_lux", [0, 5000])
def test_a_light_that_swings_moves_nothing(period_s, other_lux):
    assert Day(100).run(120, lambda s: other_lux if s % period_s < period_s / 2 else 100) == []


@pytest.mark.parametrize("phase_s", [0, 0.7, 1.9, 3.3])
def test_a_sensor_that_reads_0_for_one_second_in_four_is_followed_within_30_s(phase_s):
    day = Day(10)
    assert day.run(30, lambda s: 1000 * ((s + phase_s) % 4 >= 1)) == [pytest.approx(100)]
    assert day.run(600, lambda s: 1000 * ((s + phase_s) % 4 >= 1)) == []


def test_a_first_reading_of_0_counts_only_once_it_has_lasted():
    first = Ambient().reading(0, 0)
    assert (first.lux, first.wish(5).lux) == (None, None)
    assert (first.reading(700, 600).lux, first.reading(0, 8000).lux) == (700, 0)


def test_noise_moves_nothing_in_any_light():
    chance = random.Random(1)
    for lux in (0, 0.5, 3, 40, 700):
        day = Day(lux)
        assert (
            day.run(600, lambda _, lux=lux: lux * chance.uniform(0.9, 1.1) + chance.random()) == []
        )


def test_a_wish_stands_in_the_same_light_and_bends_the_curve():
    day = Day(100)
    day.room = day.room.wish(30)
    assert day.run(600, lambda s: 100 + s % 5) == [pytest.approx(30)]
    assert 30 < day.run(20, lambda _: 300)[-1] < 79  # The plain curve has 79.
    assert day.run(20, lambda _: 1000)[-1] == pytest.approx(100)
    assert day.run(20, lambda _: 100)[-1] == pytest.approx(30)


def test_with_any_wish_more_light_is_never_dimmer():
    chance = random.Random(2)
    for _ in range(300):
        wish_percent, wish_lux = chance.uniform(1, 100), 10 ** chance.uniform(-2, 5)
        rooms = [Ambient(10 ** (n / 4), (), wish_percent, wish_lux) for n in range(-8, 24)]
        percents = [round(percent_of(room), 6) for room in rooms]
        assert percents == sorted(percents)


@pytest.fixture
def add_sensor(tmp_path, monkeypatch):
    monkeypatch.setattr(iio, "DEVICES", tmp_path)

    def add(name, **files):
        folder = tmp_path / f"iio:device{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        for file, text in {"name": name, **files}.items():
            (folder / file).write_text(f"{text}\n")

    return add


@pytest.mark.parametrize(
    "files",
    [
        {"in_illuminance_input": 50, "in_illuminance_raw": 7},
        {"in_illuminance0_input": "50.000"},
        {"in_illuminance_raw": 50},
        {"in_intensity_clear_raw": 50, "in_intensity_scale": 0.1},
        {"in_intensity_clear_raw": 7, "in_illuminance_input": 50},
        {"in_illuminance_raw": 90, "in_illuminance_offset": 10, "in_illuminance_scale": 0.5},
        {"in_illuminance0_raw": 100, "in_illuminance_scale": 0.5},
    ],
)
def test_each_way_to_give_lux(add_sensor, files):
    add_sensor("accel", in_accel_x_raw=1)
    add_sensor("light", **files)
    assert iio.read_lux(iio.find_sensor(None)) == 50


@pytest.mark.parametrize("junk", ["", "high", "nan", "inf", "-3", "1e9"])
def test_junk_is_no_reading(add_sensor, junk):
    add_sensor("light", in_illuminance_input=junk)
    with pytest.raises(HardwareError, match="gives"):
        iio.read_lux(iio.find_sensor("light"))


def test_of_two_sensors_one_has_to_be_named(add_sensor):
    add_sensor("opt3001", in_illuminance_input=1)
    add_sensor("ltr501", in_illuminance_input=2)
    assert iio.read_lux(iio.find_sensor("LTR501")) == 2
    for name in (None, "tsl2563"):
        with pytest.raises(HardwareError, match="opt3001, ltr501"):
            iio.find_sensor(name)


def test_a_colour_sensor_does_not_displace_the_only_one_that_gives_lux(add_sensor):
    add_sensor("tcs3472", in_intensity_clear_raw=1)
    add_sensor("bh1750", in_illuminance_raw=2)
    assert [iio.read_lux(iio.find_sensor(name)) for name in (None, "tcs3472")] == [2, 1]
