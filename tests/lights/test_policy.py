"""Idle dimming and the night's cap, on a virtual clock, judged by the chip's model."""

import random

import pytest

from tests.support.bench import Bench
from tests.support.datasheets import CASES, case
from wled_daemon._config.settings import AmbientConfig, IdleConfig, LineName
from wled_daemon._rules.events import (
    Activity,
    Ask,
    Configure,
    DeviceWrite,
    Display,
    Hold,
    LuxReading,
    Night,
    Quietly,
    Restore,
    Save,
    SetLevel,
    SetPower,
    TakeStep,
)
from wled_daemon._rules.night import Period
from wled_daemon._rules.state import IdleStage
from wled_daemon._rules.steps import Step

IDLE = IdleConfig(dim_after_s=60, off_after_s=300)
AMBIENT = AmbientConfig(curve=((10, 20), (1000, 100)))  # Levels 4 and 16.


class Panel:
    """On an AAT3104-1, level 8 is 14 mA of 30."""

    def __init__(self, circuit=None, idle=IDLE, night_percent=20, **keys):
        tables = {"idle": idle, "has_nights": True, "ambient": AMBIENT}
        self.bench = Bench(circuit or case("AAT3104-1"), tables=tables, **keys)
        self.light, self.loop = self.bench.light, self.bench.loop
        self.handle_event = self.light.handle_event
        self.replies = []
        self.night_percent = night_percent

    def night(self, day):
        self.handle_event(Night(() if day is None else (Period((0, day), self.night_percent),)))

    def after(self, seconds=0):
        """The level that the chip is at by then."""
        self.loop.run(1000 * seconds)
        self.bench.chip.wait(10_000_000)
        self.bench.assert_truthful()
        return self.light.level

    def touch(self):
        self.handle_event(Activity(self.loop.now_ms()))

    def ask(self, stage):
        self.light.handle_request(Ask(IdleStage[stage.upper()]), self.replies.append)

    def shine(self, lux):
        """As if the room had had this light for a minute."""
        self.handle_event(LuxReading(None, 0))
        for second in range(-60, 1):
            self.handle_event(LuxReading(lux, self.loop.now_ms() + 1000 * second))


@pytest.fixture
def panel():
    panel = Panel()
    panel.light.handle_request(SetLevel(16))
    panel.after()
    return panel


def any_event(panel, chance):
    light = panel.light
    coin, level = chance.random() < 0.5, chance.randint(0, light.ladder.top)
    fade_ms = chance.choice((0, 0, 300))
    chance.choice(
        [
            panel.touch,
            lambda: panel.ask(chance.choice(("awake", "dimmed", "dark"))),
            lambda: light.handle_request(SetLevel(level, fade_ms=fade_ms)),
            lambda: light.handle_request(SetPower(coin, fade_ms=fade_ms)),
            lambda: light.handle_request(
                TakeStep(Step(chance.choice((-10, 10)), in_percent=True), fade_ms=fade_ms)
            ),
            lambda: panel.shine(10 ** chance.uniform(0, 3)),
            lambda: panel.handle_event(Hold(chance.choice(("inhibitor", "wake_line")), coin)),
            lambda: panel.handle_event(Display(coin)),
            lambda: panel.night(chance.choice((None, 1, 2))),
            lambda: panel.handle_event(Configure(light.state.settings)),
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
    light = panel.light
    night_level = light.ladder.within_percent(panel.night_percent)
    for _ in range(60):
        for _ in range(chance.randint(1, 5)):
            any_event(panel, chance)
            panel.after(chance.choice((0, 0, 0.1, 0.4, 59.9, 400)))
        shown, chosen, reasons = panel.after(1.1), light.state.choice, light.outcome.dimming
        if panel.after(0.6) != shown:  # An idle time has just run out.
            continue
        assert shown <= light.outcome.target
        assert bool(reasons) == (shown < light.outcome.target)
        if light.outcome.target and not shown:
            assert {"sleep", "display"} & set(reasons)

        panel.handle_event(Display(False))
        panel.touch()
        capped = "night" in light.outcome.dimming
        assert panel.after() == light.outcome.target or capped  # The way down to a cap is a fade.
        assert bool(panel.after(1)) == chosen.powered
        assert light.level == (night_level if capped else light.outcome.target)
        assert light.state.choice == chosen
    assert all(isinstance(reply, int) for reply in panel.replies)


def test_it_dims_within_a_second_goes_dark_and_wakes_in_one_write(panel):
    assert panel.after(59.9) == 16
    assert (panel.after(1.1), panel.light.outcome.dimming) == (5, ("idle",))
    assert (panel.after(238.9), panel.after(1.1)) == (5, 0)
    assert panel.loop.idle
    panel.bench.chip.rests.clear()
    panel.touch()
    assert panel.after() == 16
    assert panel.bench.chip.rests == [(30,)]


def test_dimming_stops_at_level_1_and_never_brightens():
    panel = Panel(idle=IdleConfig(dim_after_s=1, dim_percent=0))
    assert panel.after(5) == 1
    panel.light.handle_request(SetLevel(0))
    assert panel.after(5) == 0


def test_dimming_chooses_nothing(panel):
    saved = panel.bench.store.recall("panel", warm=True)
    panel.night(1)
    assert (panel.after(400), panel.light.outcome.target) == (0, 16)
    assert panel.bench.store.recall("panel", warm=True) == saved


def test_a_light_that_was_turned_off_stays_off_on_input(panel):
    panel.light.handle_request(SetPower(False))
    panel.after(400)
    panel.touch()
    panel.ask("awake")
    assert panel.after(1) == 0


def test_a_step_on_a_dimmed_panel_goes_from_the_chosen_level(panel):
    panel.after(100)
    panel.light.handle_request(TakeStep(Step(-1)))
    assert panel.after() == 15


def test_a_hold_stops_the_times_and_they_start_anew_after_it(panel):
    panel.after(50)
    panel.handle_event(Hold("inhibitor", True))
    assert panel.after(1000) == 16
    assert panel.loop.idle
    panel.handle_event(Hold("inhibitor", False))
    assert (panel.after(59), panel.after(2)) == (16, 5)


def test_sleep_overrules_a_hold_and_input_from_before_it(panel):
    panel.handle_event(Hold("inhibitor", True))
    pressed_ms = panel.loop.now_ms()
    panel.after(0.5)
    panel.ask("dark")
    panel.handle_event(Activity(pressed_ms))
    panel.ask("dimmed")
    assert (panel.after(1), panel.replies) == (0, [0, 0])


def test_dim_replies_when_the_chip_is_there(panel):
    panel.ask("dimmed")
    panel.after(0.2)
    assert panel.replies == []
    assert (panel.after(1), panel.replies) == (5, [5])


def test_a_request_above_the_cap_lifts_it_for_that_night_alone(panel):
    panel.night(1)
    assert panel.after(1) == 4  # 6 mA.
    panel.shine(10)
    panel.light.handle_request(SetLevel(2))
    panel.shine(1000)
    assert (panel.after(1), panel.light.outcome.dimming) == (4, ("night",))
    panel.light.handle_request(SetLevel(10))
    assert (panel.after(1), panel.light.outcome.dimming) == (10, ())
    panel.night(None)
    panel.night(2)
    assert panel.after(1) == 4


def test_the_keys_go_from_the_cap_at_night(panel):
    panel.night(1)
    panel.after(1)
    panel.light.handle_request(TakeStep(Step(1)))
    assert panel.after() == 5


def test_a_saved_level_that_is_restored_leaves_the_sensors_curve_unbent(panel):
    panel.shine(1000)
    panel.handle_event(Save())
    panel.handle_event(SetLevel(2))
    panel.after(100)
    panel.shine(2)
    panel.handle_event(Restore())
    assert panel.after() == 16
    panel.shine(2)
    assert panel.after() == 4


def test_a_sensor_change_on_a_sleeping_panel_is_there_at_the_wake():
    panel = Panel(fade_ms=5000)
    panel.ask("dark")
    panel.shine(1000)
    panel.ask("awake")
    assert (panel.after(), panel.replies[-1]) == (16, 16)
    panel.handle_event(TakeStep(Step(-1)))
    assert panel.after() == 15


def test_dimming_and_the_grab_follow_a_slow_fade_to_off():
    panel = Panel(idle=IdleConfig(dim_after_s=5, dim_percent=80, off_after_s=20))
    panel.handle_event(SetLevel(16))
    panel.handle_event(SetLevel(0, 600_000))
    assert (panel.after(6), panel.light.outcome.dimming) == (13, ("idle",))
    assert (panel.after(15), panel.light.outcome.grab) == (0, True)
    panel.touch()
    assert panel.after() == 16
    assert (panel.after(600), panel.light.outcome.grab) == (0, False)


def test_a_step_down_in_a_fade_to_off_does_not_turn_the_light_off(panel):
    panel.handle_event(SetLevel(0, 600_000))
    panel.handle_event(TakeStep(Step(-1)))
    assert panel.after() == 15


def test_a_sunrise_is_lit_from_its_start_and_the_sensor_waits_for_its_end():
    panel = Panel(idle=None)
    panel.shine(100)
    panel.handle_event(SetLevel(0))
    panel.handle_event(SetLevel(16, 1_800_000))
    assert (panel.after(), panel.after(900)) == (1, 8)
    panel.shine(1)
    assert (panel.after(), panel.after(901)) == (8, 16)
    panel.shine(1)
    assert panel.after() == 4


@pytest.mark.parametrize(
    ("old", "new"),
    [({"max_current_ma": 10}, {}), ({}, {"max_current_ma": 12}), ({}, {"curve": "perceptual"})],
)
def test_under_a_sensor_the_users_current_outlives_another_ladder(old, new):
    panel, reloaded = Panel(**old), Panel(**new)
    panel.shine(100)
    panel.handle_event(SetLevel(6))  # 10 mA.
    reloaded.light.state = panel.light.state
    reloaded.handle_event(
        Configure(panel.light.state.settings._replace(ladder=reloaded.light.ladder))
    )
    reloaded.shine(100)
    assert reloaded.after(1) == 6


def test_a_quiet_level_stands_until_the_room_changes_and_bends_no_curve():
    panel = Panel(idle=None)
    panel.shine(1000)
    panel.handle_event(Quietly(SetLevel(7)))
    for lux, level in ((1000, 7), (10, 4), (1000, 16)):
        panel.shine(lux)
        assert panel.after(1) == level


def test_a_desktops_dimming_does_not_light_a_sleeping_panel(panel):
    panel.ask("dark")
    panel.handle_event(DeviceWrite(5))
    assert (panel.after(1), panel.light.outcome.target) == (0, 5)
    panel.handle_event(DeviceWrite(16))
    assert panel.after() == 16


def test_a_desktops_dimming_at_night_keeps_the_days_level(panel):
    panel.handle_event(DeviceWrite(14))  # A run of lowerings by day.
    panel.night(1)
    panel.after(1)
    for level in (3, 2, 4):
        panel.handle_event(DeviceWrite(level))
        assert panel.after(1) == level
    panel.night(None)
    assert panel.after(1) == 14


EVENING, WEEKEND = Period((0, 1), 50, off_after_s=15), Period((1, 1), 20, off_after_s=5)


def test_of_two_periods_the_lowest_cap_and_the_shortest_time_hold():
    panel = Panel(idle=IdleConfig(), default_percent=100)
    panel.after(100)
    panel.handle_event(Night((EVENING,)))
    assert (panel.after(1), panel.light.outcome.grab) == (0, True)
    panel.touch()
    assert (panel.after(14), panel.after(2)) == (8, 0)
    panel.handle_event(Night((EVENING, WEEKEND)))
    panel.touch()
    assert (panel.after(4), panel.after(2)) == (4, 0)
    panel.handle_event(Night(()))
    assert panel.after(1) == 16


def test_a_request_lifts_only_the_caps_that_it_goes_above():
    panel = Panel(idle=None)
    panel.handle_event(Night((EVENING, WEEKEND)))
    panel.handle_event(SetLevel(6))
    panel.handle_event(Quietly(SetLevel(16)))
    assert panel.after(1) == 8


def test_at_the_end_of_a_dark_period_idle_can_keep_the_panel_dark(panel):
    panel.handle_event(Night((EVENING,)))
    panel.after(400)
    panel.handle_event(Night(()))
    assert panel.after(1) == 0


def written(panel, *levels):
    """The level that each write to the device leads to."""
    return [panel.handle_event(DeviceWrite(level)) or panel.after(1) for level in levels]


def test_steps_down_and_up_again_at_night_keep_the_days_level(panel):
    panel.night(1)
    panel.after(1)
    assert written(panel, 3, 2, 3, 4) == [3, 2, 3, 4]
    assert panel.light.outcome.target == 16


def test_a_run_of_lowerings_does_not_upset_the_up_key_hours_later(panel):
    written(panel, 8, 9, 8)
    panel.night(1)
    panel.after(1)
    assert written(panel, 5, 6, 7, 8, 9) == [5, 6, 7, 8, 9]
    panel.night(2)
    panel.after(1)
    written(panel, 3, 2, 1)
    panel.night(None)
    assert written(panel, 2, 3, 4) == [2, 3, 4]


def test_a_grab_is_not_reported_past_the_only_period_that_looks_for_its_end():
    panel = Panel(idle=IdleConfig())
    panel.handle_event(Night((EVENING,)))
    panel.handle_event(Hold("grabbed", True))
    assert (panel.after(100), panel.light.state.holds) == (8, {"grabbed"})
    panel.handle_event(Night(()))
    assert not panel.light.state.holds


@pytest.mark.parametrize(
    ("idle", "level"),
    [
        (None, 8),
        (IdleConfig(), 8),
        (IdleConfig(wake_line=LineName("PIR"), ignore=("stick", "screen")), 8),
        (IdleConfig(wake_line=LineName("PIR"), off_after_s=9), 0),
    ],
    ids=["no [idle]", "no wake_line", "a device is ignored", "nothing is lost"],
)
def test_a_reload_that_takes_away_a_means_of_waking_wakes(idle, level):
    panel = Panel(idle=IdleConfig(wake_line=LineName("PIR"), ignore=("stick",)))
    panel.ask("dark")
    panel.handle_event(Configure(panel.light.state.settings._replace(idle=idle)))
    assert panel.after(1) == level
