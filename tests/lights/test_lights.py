"""Targets, fades, power and suspend, on virtual time."""

import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.bench import Bench
from tests.support.datasheets import CASES, case
from wled_daemon._chips.ladder import CURVES
from wled_daemon._errors import Busy, InvalidValue
from wled_daemon._rules.events import (
    SetLevel,
    SetPower,
    TakeStep,
)
from wled_daemon._rules.state import Choice
from wled_daemon._rules.steps import Step

every_case = pytest.mark.parametrize("circuit", CASES, ids=lambda found: found.id)


@pytest.fixture
def bench():
    return Bench(case("AAT3104-1"))


def history(bench, light):
    """A list that fills with (ms, level) at each change."""
    changes = [(bench.loop.now_ms(), light.level)]

    def note():
        if light.level != changes[-1][1]:
            changes.append((bench.loop.now_ms(), light.level))

    bench.watchers.append(note)
    return changes


def test_when_requests_pile_up_the_newest_wins_and_all_are_answered(bench):
    answers = []
    bench.chip.bursts.clear()
    for level in (1, 2, 3, 4):
        bench.light.handle_request(SetLevel(level), answers.append)
    assert answers == []
    bench.loop.run()
    assert (answers, bench.chip.bursts) == ([1, 4, 4, 4], [16, 13])


def test_steps_add_up_from_the_newest_target(bench):
    for _ in range(3):
        bench.light.handle_request(TakeStep(Step(1)))
    bench.loop.run()
    assert bench.levels == (11,)


def test_a_step_up_is_seen_on_a_lifted_light():
    bench = Bench(case("AAT2803+sub=True"))
    bench.set(10, 1)
    bench.lights[1].handle_request(TakeStep(Step(1)))
    assert bench.lights[1].outcome.target == bench.lights[1].level + 1


def test_past_the_limit_of_waiting_calls_a_request_is_refused_whole(bench):
    answers = []
    for _ in range(1 + 4096):
        bench.light.handle_request(SetLevel(3), answers.append)
    with pytest.raises(Busy):
        bench.light.handle_request(SetLevel(9), answers.append)
    bench.loop.run()
    assert answers == [3] * 4097


@pytest.mark.parametrize(
    "go_dark",
    [
        lambda it: it.handle_request(SetLevel(0)),
        lambda it: it.handle_request(SetPower(False)),
        lambda it: it.handle_request(SetLevel(0, fade_ms=99)),
    ],
)
def test_power_comes_back_to_the_chosen_level(bench, go_dark):
    bench.set(11)
    go_dark(bench.light)
    bench.loop.run(100)
    assert bench.decoded == (0,)
    bench.light.handle_request(SetPower(True))
    bench.loop.run()
    assert bench.decoded == (20,)


def test_a_lower_cap_does_not_eat_the_saved_current():
    bench = Bench(case("AAT3104-1+max_current_ma=21"), {"panel": Choice(28)})
    assert bench.decoded == (20,)
    bench.light.handle_request(SetPower(False))
    assert bench.light.state.choice == Choice(28, powered=False)


def test_a_default_of_0_percent_is_still_lit():
    assert Bench(case("AAT3104-1"), default_percent=0).levels == (1,)


@every_case
@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("length_ms", [0, 1, 3_600_000])
def test_a_fade_ends_on_target_and_on_time_and_never_turns_back(circuit, curve, length_ms):
    bench = Bench(circuit, curve=curve)
    for light in bench.lights:
        changes, top = history(bench, light), light.ladder.top
        for start in range(top + 1):
            for target in {0, min(start + 1, top), top}:
                bench.set(*(start if it is light else 0 for it in bench.lights))
                del changes[:-1]
                light.handle_request(SetLevel(target, fade_ms=length_ms))
                bench.loop.run(length_ms + 0.01)
                levels = [level for _, level in changes]
                assert levels == sorted(levels, reverse=target < start)
                assert levels[-1] == target
                assert length_ms < 1000 or len(levels) == abs(target - start) + 1
                assert bench.loop.idle
                bench.assert_truthful()


@pytest.mark.parametrize(("curve", "halfway_ma"), [("linear", 15), ("perceptual", 5)])
def test_a_fade_follows_the_curve(curve, halfway_ma):
    bench = Bench(case("AAT3104-2"), curve=curve)
    bench.set(0)
    bench.light.handle_request(SetLevel(32, fade_ms=1000))
    bench.loop.run(500)
    assert bench.decoded == (halfway_ma,)


@pytest.mark.parametrize(
    ("later", "level"),
    [
        (lambda it: it.handle_request(SetLevel(3)), 3),
        (lambda it: it.handle_request(SetPower(False)), 0),
        (lambda it: it.handle_request(SetLevel(3, fade_ms=0)), 3),
    ],
)
def test_a_later_request_takes_over_from_a_fade_at_once(bench, later, level):
    bench.light.handle_request(SetLevel(16, fade_ms=1000))
    bench.loop.run(400)
    later(bench.light)
    bench.loop.run()
    assert bench.levels == (level,)
    assert bench.loop.idle


def test_a_stream_of_fades_does_not_hold_the_light_still(bench):
    bench.set(5)
    for _ in range(40):
        bench.light.handle_request(SetLevel(8, fade_ms=1000))
        bench.loop.run(50)
    assert bench.levels == (7,)


def test_a_refused_request_leaves_a_fade_running(bench):
    bench.light.handle_request(SetLevel(16, fade_ms=1000))
    for level, length_ms in ((17, 10), (1, 3_600_001)):
        with pytest.raises(InvalidValue):
            bench.light.handle_request(SetLevel(level, fade_ms=length_ms))
    bench.loop.run(1001)
    assert bench.levels == (16,)


def test_two_lights_fade_independently():
    bench = Bench(case("AAT3132+sub=True"))
    bench.set(7, 0)
    bench.lights[0].handle_request(SetLevel(1, fade_ms=1000))
    bench.lights[1].handle_request(SetLevel(3, fade_ms=100))
    bench.loop.run(101)
    assert bench.decoded == (20, 30)
    bench.lights[1].handle_request(SetLevel(1))
    bench.loop.run(900)
    assert bench.decoded == (0.5, 1)


def test_a_request_in_a_suspend_is_answered_at_once_and_shows_after_it(bench):
    answers = []
    bench.backlight.suspend(True, lambda: answers.append("dark"))
    bench.light.handle_request(SetLevel(3), answers.append)
    bench.loop.run()
    assert (answers, bench.decoded) == (["dark", 0], (0,))
    assert (bench.light.outcome.target, bench.light.outcome.dimming) == (3, ("suspend",))
    bench.backlight.suspend(False, lambda: None)
    bench.loop.run()
    assert bench.decoded == (4,)


@pytest.mark.parametrize(("on_exit", "ma"), [("keep", 14), ("off", 0)])
def test_a_stop_in_a_suspend_leaves_the_light_as_on_exit_says(on_exit, ma):
    bench = Bench(case("AAT3104-1"), on_exit=on_exit)
    bench.backlight.suspend(True, lambda: None)
    bench.backlight.close(lambda: None)
    bench.loop.run()
    assert bench.decoded == (ma,)


def test_closing_finishes_a_fade_and_refuses_more(bench):
    bench.light.handle_request(SetLevel(16, fade_ms=1000))
    bench.backlight.close(lambda: None)
    with pytest.raises(Busy):
        bench.light.handle_request(SetLevel(1))
    bench.loop.run()
    assert bench.decoded == (30,)
    assert bench.loop.idle


shares = st.floats(0, 1)
requests = st.one_of(
    st.tuples(st.just("set"), shares),
    st.tuples(st.just("step"), st.integers(-40, 40)),
    st.tuples(st.just("step_percent"), st.floats(-120, 120)),
    st.tuples(st.just("fade"), shares, st.integers(0, 500)),
    st.tuples(st.just("power"), st.booleans()),
    st.tuples(st.just("resync")),
    st.tuples(st.just("stall"), st.integers(0, 60), st.integers(80, 3500)),
    st.tuples(st.just("wait"), st.integers(0, 300)),
    st.tuples(st.just("one_job")),
)


@every_case
@settings(max_examples=25, derandomize=True, database=None, deadline=None)
@given(st.sampled_from(CURVES), st.lists(st.tuples(st.integers(0, 1), requests), min_size=15))
def test_the_reported_level_is_the_models_whatever_is_asked(circuit, curve, script):
    bench, answers, asked = Bench(circuit, curve=curve), [], 0
    bench.watchers.append(bench.assert_truthful)
    for index, request in script:
        light = bench.lights[index % len(bench.lights)]
        match request:
            case "set", share:
                light.handle_request(SetLevel(round(share * light.ladder.top)), answers.append)
            case "step", levels:
                light.handle_request(TakeStep(Step(levels)), answers.append)
            case "step_percent", percent:
                light.handle_request(TakeStep(Step(percent, in_percent=True)), answers.append)
            case "power", on:
                light.handle_request(SetPower(on), answers.append)
            case ("resync",):
                bench.backlight.resync(light, answers.append)
            case "fade", share, length_ms:
                light.handle_request(SetLevel(round(share * light.ladder.top), fade_ms=length_ms))
            case "stall", position, us:
                bench.chip.stalls = iter([0] * position + [us * 1000])
            case "wait", ms:
                bench.loop.run(ms)
            case ("one_job",) if bench.loop.jobs:
                bench.loop.run_job()
        asked += request[0] in ("set", "step", "step_percent", "power", "resync")
    bench.loop.run(501)

    assert bench.loop.idle
    assert [type(answer) for answer in answers] == [int] * asked
    bench.assert_truthful()
    for light in bench.lights:
        lifted = circuit.chip == "AAT2803" and 0 < light.outcome.target < light.level <= 5
        assert light.level == light.outcome.target or lifted


def test_a_result_that_is_handed_over_early_is_told_to_nobody_until_the_latch():
    bench = Bench(case("AAT3104-1"))
    told_ns = []
    bench.watchers.append(lambda: told_ns.append(time.monotonic_ns()))
    bench.light.handle_request(SetLevel(3), lambda level: told_ns.append(time.monotonic_ns()))
    job, done = bench.loop.jobs.popleft()
    settled_ns = time.monotonic_ns() + 20_000_000
    done(job()._replace(settled_ns=settled_ns))
    assert len(told_ns) == 2 and min(told_ns) >= settled_ns
