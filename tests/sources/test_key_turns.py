"""Who answers a brightness key on a light that desktops can reach by themselves."""

import math

import pytest

from tests.support.bench import VirtualLoop
from wled_daemon._sources.key_turns import KeyArbiter


class Desk:
    def __init__(self):
        self.loop = VirtualLoop()
        self.steps = []
        self.moves = True
        self.requested_ms = -math.inf
        self.turns = KeyArbiter(self.loop, lambda: self.requested_ms, self._step)

    def _step(self, direction):
        self.steps.append(direction)
        return self.moves

    def request(self):
        self.requested_ms = self.loop.now_ms()

    def press(self, direction=1, answer_ms=None, then_ms=2000):
        self.turns.press(direction, self.loop.now_ms())
        if answer_ms is not None:
            self.loop.call_later(answer_ms, self.request)
        self.loop.run(then_ms)


@pytest.fixture
def desk():
    return Desk()


def test_on_a_console_each_press_is_a_step_and_only_the_first_waits_long(desk):
    desk.request()
    desk.loop.run(1)
    desk.press(then_ms=1001)
    for direction in (1, -1, -1):
        desk.press(direction, then_ms=70)
    desk.loop.run(131)
    assert desk.steps == [1, 1, -1, -1]


@pytest.mark.parametrize("answer_ms", [0, 100, 900])
@pytest.mark.parametrize("gap_ms", [60, 2000])
def test_under_a_desktop_no_press_is_a_step(desk, answer_ms, gap_ms):
    for _ in range(30):
        desk.press(answer_ms=answer_ms, then_ms=gap_ms)
    desk.loop.run(2000)
    assert desk.steps == []


def test_a_slow_desktop_that_starts_later_costs_one_step(desk):
    desk.press()
    for _ in range(5):
        desk.press(answer_ms=600)
    assert desk.steps == [1, 1]


def test_a_desktop_at_the_end_of_its_range_keeps_the_keys(desk):
    desk.moves = False
    desk.press()
    desk.press(-1, answer_ms=600)
    assert desk.steps == [1]


def test_a_held_key_repeats_only_if_its_press_went_unanswered(desk):
    desk.press(answer_ms=50, then_ms=400)
    assert not desk.turns.repeat(1)
    desk.loop.run(2000)
    desk.press(then_ms=400)
    assert desk.turns.repeat(1) and desk.steps == []
    desk.loop.run(700)
    assert desk.turns.repeat(1) and desk.steps == [1, 1]
