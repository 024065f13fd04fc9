"""The rules for steps, on every chip and curve, on virtual time."""

import random

import pytest

from tests.support.bench import Bench
from tests.support.datasheets import CASES, case
from wled_daemon._chips.ladder import CURVES
from wled_daemon._rules.events import (
    SetLevel,
    TakeStep,
)
from wled_daemon._rules.steps import Step


@pytest.fixture(
    params=[(circuit, curve) for circuit in CASES for curve in CURVES],
    ids=lambda param: f"{param[0].id}-{param[1]}",
)
def bench(request):
    circuit, curve = request.param
    return Bench(circuit, curve=curve)


def percent(amount):
    return Step(amount, in_percent=True)


def any_step(chance):
    way = chance.choice((-1, 1))
    if chance.random() < 0.3:
        return Step(way * chance.randint(1, 4))
    return percent(way * chance.choice((1e-9, 0.5, 1, 2, 5, 10, 12.5, 25, 33)))


def test_a_step_moves_its_way_and_its_opposite_comes_back(bench):
    chance = random.Random(bench.case.id)
    for _ in range(300):
        light = chance.choice(bench.lights)
        top, fade_ms = light.ladder.top, chance.choice((0, 200))
        if chance.random() < 0.2:
            light.handle_request(SetLevel(chance.randint(1, top)))
        ladder = light.ladder.with_exponent(4) if chance.random() < 0.2 else None
        before, step = light.outcome.target, any_step(chance)
        light.handle_request(TakeStep(step, fade_ms=fade_ms, ladder=ladder))
        assert light.outcome.target > 0
        if step.amount > 0:
            assert light.outcome.target > before or light.outcome.target == top
        else:
            assert light.outcome.target < before or light.outcome.target == 1
        bench.loop.run(chance.choice((0, 0, 50, 300)))
        if 1 < light.outcome.target < top and chance.random() < 0.6:
            light.handle_request(
                TakeStep(step._replace(amount=-step.amount), fade_ms=fade_ms, ladder=ladder)
            )
            assert light.outcome.target == before


def test_a_step_in_a_fade_never_moves_the_light_against_its_direction(bench):
    chance, light = random.Random(bench.case.id), bench.light
    top = light.ladder.top
    for _ in range(40):
        bench.set(chance.randint(1, top), 0)
        light.handle_request(SetLevel(chance.randint(1, top), fade_ms=30_000))
        bench.loop.run(chance.uniform(0, 30_000))
        shown, step = light.level, any_step(chance)
        light.handle_request(TakeStep(step))
        bench.loop.run()
        if step.amount > 0:
            assert light.level > shown or light.level == top
        else:
            assert light.level < shown or light.level == 1


@pytest.mark.parametrize("step", [Step(2**31 - 1), percent(1e300)], ids=["levels", "percent"])
def test_a_step_far_past_an_end_does_not_break_the_next_one(bench, step):
    light, top = bench.light, bench.light.ladder.top
    bench.set(None, 0)
    for way, end in ((1, top), (-1, 1)):
        light.handle_request(TakeStep(step._replace(amount=way * step.amount)))
        assert light.outcome.target == end
        light.handle_request(TakeStep(percent(-way * 1e-9)))
        assert light.outcome.target == min(max(end - way, 1), top)


def test_a_step_of_nothing_or_down_from_off_changes_nothing():
    light = Bench(case("AAT3104-1")).light
    for level, step in [
        (5, Step(0)),
        (5, percent(0)),
        (0, Step(0)),
        (0, Step(-1)),
        (0, percent(-5)),
    ]:
        light.handle_request(SetLevel(level))
        light.handle_request(TakeStep(step))
        assert light.outcome.target == level


@pytest.mark.parametrize(
    ("name", "start", "amounts", "end"),
    [
        ("AAT3104-1", 8, (10, -10), 8),
        ("AAT1231+sel_line=AUX", 9, (5, -5), 9),
        ("AAT3104-1", 8, (1, 1, 1, -1), 10),
        ("AAT3104-1", 8, (10, 10), 11),
        ("AAT3104-1", 8, (10, 10, -20), 8),
        ("AAT3104-1", 16, (10, 10, 10, -20), 13),
        ("AAT3104-1", 0, (20, -20), 1),
    ],
)
def test_runs_of_percent_steps(name, start, amounts, end):
    light = Bench(case(name)).light
    light.handle_request(SetLevel(start))
    for amount in amounts:
        light.handle_request(TakeStep(percent(amount)))
    assert light.outcome.target == end


@pytest.mark.parametrize(("start", "end", "levels", "level"), [(14, 1, 1, 15), (14, 3, -1, 2)])
def test_a_step_in_a_fade_starts_from_the_target_if_that_goes_its_way(start, end, levels, level):
    bench = Bench(case("AAT3104-1"))
    bench.set(start)
    bench.light.handle_request(SetLevel(end, fade_ms=30_000))
    bench.light.handle_request(TakeStep(Step(levels)))
    bench.loop.run()
    assert bench.levels == (level,)
