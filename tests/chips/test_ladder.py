"""Nearest levels, on every chip and curve."""

import math

import pytest

from tests.support.bench import Bench
from tests.support.datasheets import CASES
from wled_daemon._chips.ladder import CURVES, Ladder
from wled_daemon._errors import InvalidValue

COARSE = Ladder((0, 0.5, 2, 4, 8))


@pytest.fixture(
    scope="module",
    params=[(circuit, curve) for circuit in CASES for curve in CURVES],
    ids=lambda param: f"{param[0].id}-{param[1]}",
)
def rungs(request):
    """(ladder, level) for every level of every light of one circuit."""
    circuit, curve = request.param
    ladders = [light.ladder for light in Bench(circuit, curve=curve).lights]
    return [(ladder, level) for ladder in ladders for level in range(ladder.top + 1)]


@pytest.mark.parametrize(
    ("ma", "level"), [(0, 0), (1e-12, 1), (1.25, 1), (1.26, 2), (3, 2), (6.01, 4), (1e300, 4)]
)
def test_the_nearest_current_wins_and_a_tie_goes_to_the_dimmer(ma, level):
    assert COARSE.at_current(ma) == COARSE.at_percent(ma / 8 * 100) == level


def test_a_tie_in_decimals_is_a_tie():
    assert Ladder((0, 16.1, 17.5)).at_current(16.8) == 1


def test_the_perceptual_curve_is_cie_lightness():
    ladder = Ladder((0, 0.5, 18.42, 50, 100), "perceptual")
    assert ladder.percents == pytest.approx((0, 4.516, 50, 76.069, 100), abs=0.005)


@pytest.mark.parametrize("value", [-1, -1e-9, math.nan, math.inf, -math.inf])
def test_nonsense_is_refused(value):
    for convert in (COARSE.at_current, COARSE.at_percent):
        with pytest.raises(InvalidValue):
            convert(value)


def test_a_percent_or_a_current_read_back_sets_the_same_level(rungs):
    for ladder, level in rungs:
        assert ladder.at_percent(ladder.percents[level]) == level
        assert ladder.at_percent(float(f"{ladder.percents[level]:.4g}")) == level
        assert ladder.at_current(ladder.values[level]) == level
