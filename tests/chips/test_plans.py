"""Every change of level on every chip, run through a model, against the invariants."""

from itertools import product

import pytest

from tests.support.bench import Bench, close_to
from tests.support.datasheets import CASES, case
from tests.support.invariants import assert_invariants, expected
from wled_daemon._rules.state import Choice

every_case = pytest.mark.parametrize("circuit", CASES, ids=lambda found: found.id)


@every_case
def test_the_ladder_is_the_datasheets(circuit):
    for light, ladder in zip(Bench(circuit).lights, circuit.ladders, strict=True):
        assert light.ladder.values == close_to(ladder)


@pytest.mark.parametrize(
    ("name", "top"),
    [("AAT1231+sel_line=AUX", 26), ("AAT1231+sel=low", 16), ("AAT2803", 22), ("AAT3103-4", 91)],
)
def test_the_number_of_levels(name, top):
    assert Bench(case(name)).light.ladder.top == top


@every_case
def test_every_single_change_from_every_state_lands_and_keeps_the_invariants(circuit):
    bench = Bench(circuit)
    ranges = [range(len(ladder)) for ladder in circuit.ladders]
    for start in product(*ranges):
        old = expected(circuit, start)
        for index, levels in enumerate(ranges):
            for level in levels:
                bench.set(*start)
                rests = bench.set(*[None] * index, level)
                new = expected(circuit, (*start[:index], level, *start[index + 1 :]))
                assert circuit.currents(bench.levels) == new
                bench.assert_truthful()
                assert_invariants(circuit, old, new, rests)


@every_case
def test_a_cold_start_to_any_state_has_no_flash(circuit):
    bench = Bench(circuit)
    for levels in product(*(range(len(ladder)) for ladder in circuit.ladders)):
        bench.set(*[0] * len(levels))
        bench.chip.rests.clear()
        currents = zip(circuit.names, circuit.currents(levels), strict=True)
        bench.restart({name: Choice(ma or 1, powered=ma > 0) for name, ma in currents})
        new = expected(circuit, levels)
        assert bench.decoded == close_to(new)
        rests = [rest[: len(levels)] for rest in bench.chip.rests]
        assert_invariants(circuit, (0,) * len(levels), new, rests)


@pytest.mark.parametrize(
    "circuit",
    [
        found
        for found in CASES
        if found.chip[:7] in ("AAT3104", "AAT1231", "AAT2803") and "reset_first" not in found.keys
    ],
    ids=lambda found: found.id,
)
def test_a_restart_leaves_a_latching_chip_as_it_is(circuit):
    bench = Bench(circuit)
    for levels in product(*(range(len(ladder)) for ladder in circuit.ladders)):
        bench.set(*levels)
        before = bench.chip.model.currents
        bench.chip.rests.clear()
        bench.restart({light.name: light.state.choice for light in bench.lights})
        assert set(bench.chip.rests) <= {before}
        bench.assert_truthful()


@every_case
def test_a_level_that_is_already_right_is_not_sent_again(circuit):
    bench = Bench(circuit)
    assert bench.set(*bench.levels) == []
    assert bench.backlight.result.statistics.writes == 1


def test_a_group_that_is_no_light_stays_dark_on_the_aat3132_and_follows_on_the_aat2803():
    for name, follows in (("AAT3132", False), ("AAT2803", True)):
        bench = Bench(case(name))
        for level in reversed(range(bench.light.ladder.top + 1)):
            bench.set(level)
            assert all(sub == (main if follows else 0) for main, sub in bench.chip.rests)


def test_the_aat3132_gets_the_fewest_pulses():
    bench = Bench(case("AAT3132+sub=True"))
    bench.set(0, 0)
    for levels, pulses in [((3,), 4), ((4,), 1), ((3,), 31), ((None, 1), 8), ((None, 0), 24)]:
        bench.set(*levels)
        assert bench.chip.bursts == [pulses]


def test_the_aat2803_gets_no_address_or_register_twice():
    bench = Bench(case("AAT2803"))
    bench.set(0)
    for ma, bursts in [
        (17.8, [2]),
        (4.1, [15]),
        (3.8, [20, 3, 17, 13]),
        (3.1, [15]),
        (0.05, [21, 13, 20, 4]),
        (3.1, [3]),
        (2, [21, 16, 20, 4]),
        (1, [21, 15]),
        (0.5, [14]),
        (0, []),
        (0.05, [16, 21, 13, 20, 4]),
    ]:
        bench.set(bench.light.ladder.values.index(ma))
        assert bench.chip.bursts == bursts, ma


def test_a_lifted_light_says_so_and_goes_back_when_it_can():
    bench = Bench(case("AAT2803+sub=True"))
    for main, currents in [(19, (20, 4.1)), (4, (2, 2)), (0, (0, 0.5))]:
        bench.set(main, 2)
        assert bench.decoded == bench.case.currents(bench.levels) == currents


def test_reset_first_shuts_down_before_every_write():
    bench = Bench(case("AAT3104-1+reset_first=True"))
    assert bench.set(3) == [(0,), (4,)]
