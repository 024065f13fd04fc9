"""The models judge everything else, so they are tested on edge times that are spelt out here."""

import pytest

from tests.support.datasheets import case


class Scope:
    def __init__(self, name):
        self.model = case(name).model()
        self.now_ns = 0

    def hold(self, level, us):
        self.model.control(self.now_ns, level)
        self.now_ns += round(us * 1000)
        self.model.advance(self.now_ns)
        return self.model.currents

    def burst(self, pulses, last_high_us=500):
        for n in range(pulses):
            self.hold(0, 2)
            self.hold(1, last_high_us if n == pulses - 1 else 2)
        return self.model.currents


def test_an_absolute_chip_takes_each_burst_by_itself():
    scope = Scope("AAT3104-1")
    assert scope.model.currents == (0,)
    assert [scope.burst(n) for n in (8, 1, 16)] == [(16,), (30,), (0.5,)]


def test_a_code_shows_only_once_it_has_latched():
    scope = Scope("AAT3104-1")
    scope.burst(8)
    assert scope.burst(2, last_high_us=499) == (16,)
    assert scope.hold(1, 1) == (28,)


def test_a_long_low_shuts_the_chip_down():
    scope = Scope("AAT3104-1")
    scope.burst(8)
    assert scope.hold(0, 500) == (0,)


@pytest.mark.parametrize("level", [0, 1], ids=["low", "high"])
@pytest.mark.parametrize(("us", "ma"), [(75, 22), (75.001, None), (499, None), (0.2, None)])
def test_a_phase_outside_the_limits_has_no_known_result(level, us, ma):
    scope = Scope("AAT3104-1")
    scope.burst(3, last_high_us=us if level else 2)
    scope.hold(0, 2 if level else us)
    scope.hold(1, 2)
    assert scope.burst(1) == (ma,)
    assert scope.burst(4) == (24,)


def test_a_split_burst_is_brighter_than_asked():
    scope = Scope("AAT3104-1")
    scope.burst(13, last_high_us=600)
    assert scope.burst(2) == (28,)


def test_more_edges_than_codes_have_no_known_result():
    assert Scope("AAT3103-2").burst(9) == (None,)


def test_sel_picks_the_table_at_once():
    scope = Scope("AAT1231+sel_line=AUX")
    assert scope.burst(2) == (3.99,)
    scope.model.select(scope.now_ns, 1)
    assert scope.model.currents == (10.63,)


def test_a_relative_chip_counts_on_and_wraps():
    scope = Scope("AAT3132")
    assert [scope.burst(n) for n in (1, 4, 27, 2)] == [(0, 0), (8.3, 0), (20, 30), (0.5, 0)]


def test_a_relative_chip_takes_any_high_but_stays_lost_after_a_late_low():
    scope = Scope("AAT3132")
    scope.burst(2, last_high_us=200)
    assert scope.burst(1) == (1.3, 0)
    scope.hold(0, 200)
    assert scope.burst(3) == scope.burst(3) == (None, None)
    scope.hold(0, 500)
    assert scope.burst(2) == (0.5, 0)


@pytest.mark.parametrize(("us", "ma"), [(20, 17.5), (19, None)])
def test_the_first_high_after_a_wake_has_a_minimum_of_its_own(us, ma):
    scope = Scope("AW9364")
    scope.hold(1, us)
    assert scope.burst(2) == (ma,)


def test_the_aat2803_follows_its_address_table():
    scope = Scope("AAT2803")
    assert scope.burst(18) == (20, 20)
    assert scope.burst(2) == (17.8, 20)
    assert [scope.burst(n) for n in (19, 16)][-1] == (17.8, 0)
    assert [scope.burst(n) for n in (20, 2)][-1] == (26.7, 0)
    assert scope.burst(4) == (0, 0)
    assert [scope.burst(n) for n in (21, 6)][-1] == (0, 0.5)
    scope.hold(0, 500)
    assert scope.burst(3) == (15.9, 15.9)


def test_a_split_address_on_the_aat2803_is_data():
    scope = Scope("AAT2803")
    for pulses in (10, 20, 1, 15):
        scope.burst(pulses, last_high_us=600)
    assert scope.burst(2) == (10.5, 10.5)


def test_pwm_follows_the_table_and_needs_a_millisecond_to_be_surely_off():
    scope = Scope("AAT3103-4")
    assert scope.hold(50, 1) == (10.4,)
    assert scope.hold(15, 1) == pytest.approx((3.6,))
    assert scope.hold(9, 1) == (None,)
    assert scope.hold(0, 999) == (None,)
    assert scope.hold(0, 1) == (0,)
