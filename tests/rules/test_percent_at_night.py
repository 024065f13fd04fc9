"""A request in percent that is within a night's max_percent never lifts that night's cap."""

import pytest

from tests.support import datasheets
from wled_daemon._chips.ladder import Ladder
from wled_daemon._dbus.adjust import adjustment
from wled_daemon._rules.advance import advance
from wled_daemon._rules.decide import decide
from wled_daemon._rules.events import Quietly, SetLevel
from wled_daemon._rules.night import Period
from wled_daemon._rules.state import Settings, State

LADDERS = {
    "chip": Ladder(datasheets.ladder(datasheets.AAT3104_1)),
    "255 values": Ladder(range(256), unit="value"),
    "31 values, perceptual": Ladder(range(32), "perceptual", unit="value"),
}
on_each_ladder = pytest.mark.parametrize("ladder", LADDERS.values(), ids=LADDERS)


def at_night(ladder, *max_percents):
    periods = tuple(Period((n, 1), it) for n, it in enumerate(max_percents))
    return State(Settings("panel", ladder, has_nights=True), periods=periods)


def adjust(state, kind, amount, **options):
    return advance(state, adjustment(state, kind, amount, options), 0)


def shown_after_an_automation(state):
    return decide(advance(state, Quietly(SetLevel(state.settings.ladder.top)), 0), 0).level


@on_each_ladder
def test_every_percent_up_to_the_cap_keeps_it(ladder):
    for max_percent in range(1, 101):
        cap = max([1, *(n for n, it in enumerate(ladder.percents) if it <= max_percent + 1e-6)])
        for percent in range(1, max_percent + 1):
            state = adjust(at_night(ladder, max_percent), "percent", percent)
            assert decide(state, 0).level == min(ladder.at_percent(percent), cap)
            assert shown_after_an_automation(state) == cap, (max_percent, percent)


@on_each_ladder
def test_a_percent_above_the_cap_gives_the_nearest_level(ladder):
    for max_percent in range(1, 100):
        state = adjust(at_night(ladder, max_percent), "percent", max_percent + 1)
        assert decide(state, 0).level == ladder.at_percent(max_percent + 1)


def test_of_two_periods_only_the_one_below_the_request_is_lifted():
    state = adjust(at_night(LADDERS["chip"], 25, 52), "percent", 52)
    assert (decide(state, 0).level, shown_after_an_automation(state)) == (8, 8)


@pytest.mark.parametrize(("percent", "exponent", "level"), [(25, 1, 4), (50, 2, 4), (25, 0.5, 8)])
def test_a_percent_with_an_exponent_is_compared_on_the_lights_own_curve(percent, exponent, level):
    state = adjust(at_night(LADDERS["chip"], 25), "percent", percent, exponent=exponent)
    assert decide(state, 0).level == level


def test_a_step_up_to_max_percent_keeps_the_cap_and_one_more_lifts_it():
    state = adjust(at_night(LADDERS["255 values"], 25), "percent", 20)
    state = adjust(state, "step-percent", 5)
    assert (decide(state, 0).level, shown_after_an_automation(state)) == (63, 63)
    assert decide(adjust(state, "step-percent", -5), 0).level == 51
    assert shown_after_an_automation(adjust(state, "step-percent", 5)) == 255
