"""Idle dimming and the night's cap, on a virtual clock, judged by the chip's model."""

import random

import pytest

from tests.support.bench import Bench
from tests.support.datasheets import CASES, case
from wled_daemon._auto.governor import Governor
from wled_daemon._auto.policy import Rules
from wled_daemon._config.settings import IdleConfig
from wled_daemon._rules.ambient import Ambient
from wled_daemon._rules.steps import Step

IDLE = IdleConfig(dim_after_s=60, off_after_s=300)


class Panel:
    """On an AAT3104-1, level 8 is 14 mA of 30."""

    def __init__(self, circuit=None, idle=IDLE, night_percent=20, **keys):
        self.bench = Bench(circuit or case("AAT3104-1"), **keys)
        self.light, self.loop = self.bench.light, self.bench.loop
        self.rules = Rules(self.light.ladder, idle, night_percent)
        self.governor = Governor(self.light, self.loop)
        self.governor.start(self.light, self.rules)
        self.replies = []

    def after(self, seconds=0):
        """The level that the chip is at by then."""
        self.loop.run(1000 * seconds)
        self.bench.chip.wait(10_000_000)
        self.bench.assert_truthful()
        return self.light.level

    def touch(self):
        self.governor.activity(self.loop.now_ms())

    def ask(self, rest):
        self.governor.ask(rest, self.replies.append)


@pytest.fixture
def panel():
    panel = Panel()
    panel.light.set(16)
    panel.after()
    return panel


def any_event(panel, chance):
    light, governor = panel.light, panel.governor
    coin, level = chance.random() < 0.5, chance.randint(0, light.ladder.top)
    fade_ms = chance.choice((0, 0, 300))
    chance.choice(
        [
            panel.touch,
            lambda: panel.ask(chance.choice(("awake", "dimmed", "dark"))),
            lambda: light.set(level, fade_ms=fade_ms),
            lambda: light.set_power(coin, fade_ms=fade_ms),
            lambda: light.step(Step(chance.choice((-10, 10)), in_percent=True), fade_ms=fade_ms),
            lambda: light.adapt(max(level, 1)),
            lambda: governor.hold(chance.choice(("inhibitor", "wake_line")), coin),
            lambda: governor.display(coin),
            lambda: governor.night(chance.choice((None, 1, 2))),
            lambda: governor.start(light, panel.rules),
        ]
    )()


@pytest.mark.parametrize(
    "circuit", [it for it in CASES if len(it.ladders) == 1], ids=lambda it: it.id
)
def test_any_order_of_events_keeps_the_promises(circuit):
    chance = random.Random(circuit.id)
    idle = IDLE._replace(dim_percent=chance.choice((0, 30, 100)))
    panel = Panel(
        circuit, idle, chance.choice((0, 20, 100)), curve=chance.choice(("linear", "perceptual"))
    )
    light, governor = panel.light, panel.governor
    for _ in range(60):
        for _ in range(chance.randint(1, 5)):
            any_event(panel, chance)
            panel.after(chance.choice((0, 0, 0.1, 0.4, 59.9, 400)))
        shown, chosen, reasons = panel.after(1.1), light.choice, light.limit.reasons
        if panel.after(0.6) != shown:  # An idle time has just run out.
            continue
        assert shown <= light.target
        assert bool(reasons) == (shown < light.target)
        if light.target and not shown:
            assert {"sleep", "display"} & set(reasons)

        governor.display(False)
        panel.touch()
        capped = "night" in light.limit.reasons
        assert panel.after() == light.target or capped  # The way down to a cap is a fade.
        assert bool(panel.after(1)) == chosen.powered
        assert light.level == (panel.rules.night_level if capped else light.target)
        assert light.choice == chosen
    assert all(isinstance(reply, int) for reply in panel.replies)


def test_it_dims_within_a_second_goes_dark_and_wakes_in_one_write(panel):
    assert panel.after(59.9) == 16
    assert (panel.after(1.1), panel.light.limit.reasons) == (5, ("idle",))
    assert (panel.after(238.9), panel.after(1.1)) == (5, 0)
    assert panel.loop.idle
    panel.bench.chip.rests.clear()
    panel.touch()
    assert panel.after() == 16
    assert panel.bench.chip.rests == [(30,)]


def test_dimming_stops_at_level_1_and_never_brightens():
    panel = Panel(idle=IdleConfig(dim_after_s=1, dim_percent=0))
    assert panel.after(5) == 1
    panel.light.set(0)
    assert panel.after(5) == 0


def test_dimming_chooses_nothing(panel):
    chosen = []
    panel.light.on_choice = chosen.append
    panel.governor.night(1)
    assert (panel.after(400), panel.light.target, chosen) == (0, 16, [])


def test_a_light_that_was_turned_off_stays_off_on_input(panel):
    panel.light.set_power(False)
    panel.after(400)
    panel.touch()
    panel.ask("awake")
    assert panel.after(1) == 0


def test_a_step_on_a_dimmed_panel_goes_from_the_chosen_level(panel):
    panel.after(100)
    panel.light.step(Step(-1))
    assert panel.after() == 15


def test_a_hold_stops_the_times_and_they_start_anew_after_it(panel):
    panel.after(50)
    panel.governor.hold("inhibitor", True)
    assert panel.after(1000) == 16
    assert panel.loop.idle
    panel.governor.hold("inhibitor", False)
    assert (panel.after(59), panel.after(2)) == (16, 5)


def test_sleep_overrules_a_hold_and_input_from_before_it(panel):
    panel.governor.hold("inhibitor", True)
    pressed_ms = panel.loop.now_ms()
    panel.after(0.5)
    panel.ask("dark")
    panel.governor.activity(pressed_ms)
    panel.ask("dimmed")
    assert (panel.after(1), panel.replies) == (0, [0, 0])


def test_dim_replies_when_the_chip_is_there(panel):
    panel.ask("dimmed")
    panel.after(0.2)
    assert panel.replies == []
    assert (panel.after(1), panel.replies) == (5, [5])


def test_a_request_above_the_cap_lifts_it_for_that_night_alone(panel):
    panel.governor.night(1)
    assert panel.after(1) == 4  # 6 mA.
    panel.light.set(2)
    panel.light.adapt(12)
    assert (panel.after(1), panel.light.limit.reasons) == (4, ("night",))
    panel.light.set(10)
    assert (panel.after(1), panel.light.limit.reasons) == (10, ())
    panel.governor.night(None)
    panel.governor.night(2)
    assert panel.after(1) == 4


def test_the_keys_go_from_the_cap_at_night(panel):
    panel.governor.night(1)
    panel.after(1)
    panel.light.step(Step(1))
    assert panel.after() == 5


def test_a_saved_level_that_is_restored_leaves_the_sensors_curve_unbent(panel):
    governor, light, curve = panel.governor, panel.light, ((10, 20), (1000, 100))
    governor.room = Ambient().reading(1000, 0)
    governor.bookmark()
    saved = light.choice
    light.set(2)
    for second in range(1, 20):
        governor.room = governor.room.reading(2, 1000 * second)
    light.restore(saved)
    assert panel.after() == 16
    assert governor.room.reading(2, 20_000).percent(curve) == 20
