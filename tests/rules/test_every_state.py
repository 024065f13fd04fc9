"""The promises hold in every state that the rules can reach.

All features at once have too many states for a minute. So each walk takes some of them, every two
features meet in at least one walk, and a seeded random walk takes all at once.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import pytest

from tests.rules import walk
from tests.rules.promises import check_state, outcome_of
from wled_daemon._rules import advance, decide, fade, requests
from wled_daemon._rules.state import State

WALKS = [
    "fades idle holds display suspend night",
    "fades idle sensor",
    "fades idle steps reload quiet",
    "steps quiet holds display suspend",
    "sensor holds display suspend",
    "sensor steps night",
    "sensor reload quiet",
    "sensor device",
    "device idle night",
    "device fades steps",
    "device reload holds display suspend",
    "device quiet",
    "driver idle night",
    "driver fades display suspend",
    "driver between bl_power idle",
    "driver bl_power night suspend",
    "night reload quiet",
    "wake_key idle display suspend",
    "wake_key display reload",
    "bookmark holds display suspend",
    "bookmark night fades",
    *(f"bookmark {it}" for it in ("idle", "sensor", "steps", "quiet", "device", "reload")),
]


@pytest.fixture(autouse=True)
def no_outcome_is_remembered():
    """Some tests put a fault into the rules, and the cache must not mix the two kinds."""
    outcome_of.cache_clear()
    yield
    outcome_of.cache_clear()


def test_every_two_features_meet():
    met = {pair for features in WALKS for pair in combinations(sorted(features.split()), 2)}
    assert met >= set(combinations(sorted(walk.FEATURES), 2))


def test_the_promises_hold_in_every_state(capsys):
    with ProcessPoolExecutor(2) as pool:
        walks = [pool.submit(walk.walk, features.split()) for features in WALKS]
        walks += [pool.submit(walk.walk, [it], lowerings=True) for it in ("device", "driver")]
        counts = [it.result() for it in walks]
    with capsys.disabled():
        print(f"\n{sum(counts):,} states of the rules checked, in {len(counts)} walks")
    assert min(counts) > 100


def test_the_promises_hold_with_all_features_at_once():
    chance, state = random.Random(17), State(walk.SETTINGS)
    moves = [*walk.ALWAYS * 3, *(move for moves in walk.FEATURES.values() for move in moves)]
    moves += walk.WAKE_KEY["wake_key"]
    for _ in range(20_000):
        outcome = decide.decide(state, 0)
        check_state(state, outcome, 0)
        state = walk.make(chance.choice(moves), state, outcome)


def bl_power_is_a_level(patch):
    write_device = advance.write_device

    def faulty(state, write, now_ms):
        if write.bl_power == 0:
            write = write._replace(brightness=state.chosen_level)
        return write_device(state, write, now_ms)

    patch(advance, "write_device", faulty)


def the_sensor_fades_from_what_is_shown(patch):
    def faulty(state, choice, now_ms):
        after, start = state._replace(chosen=choice), decide.shown_level(state, now_ms)
        moving = fade.begin(state.settings.ladder, start, after.target, now_ms, 1000, None)
        return after._replace(fade=moving, fade_cause=moving and "sensor")

    patch(advance, "_adopt", faulty)


def dimming_goes_by_the_target(patch):
    caps_on = decide.caps_on
    for module in (advance, decide, requests):
        patch(module, "caps_on", lambda state, base: caps_on(state, state.target))


def the_sensor_ends_any_fade(patch):
    read = advance._read_sensor
    patch(advance, "_read_sensor", lambda state, *it: read(state._replace(fade_cause=None), *it))


@pytest.mark.parametrize(
    ("put_back", "complaint"),
    [
        (bl_power_is_a_level, "the curve is bent|the routes differ"),
        (the_sensor_fades_from_what_is_shown, "the sensor has moved it the wrong way"),
        (dimming_goes_by_the_target, "dimmed to the wrong level"),
        (the_sensor_ends_any_fade, "the sensor has cut a fade short"),
    ],
)
def test_the_walk_finds_a_fault_that_is_put_in(monkeypatch, put_back, complaint):
    put_back(monkeypatch.setattr)
    with pytest.raises(AssertionError, match=complaint):
        walk.walk(["fades", "idle", "sensor", "device"])


def test_the_walk_finds_a_wake_key_that_is_pressed_for_ever(monkeypatch):
    swallows = decide._swallows_touch

    def faulty(state, dimming):
        return swallows(state._replace(wake_key_unanswered=False), dimming)

    monkeypatch.setattr(decide, "_swallows_touch", faulty)
    with pytest.raises(AssertionError, match="the desktop would never get a touch"):
        walk.walk(["wake_key", "display"])
