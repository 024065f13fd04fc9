"""Worked sequences of other programs' writes, for each row of the table in _rules/device.py.

A sequence is a list of steps, each with the value that the panel shows after it. A number is a
write to `brightness`. The steps are half a second apart, and the light starts at 200 of 255. It
dims to 30%, and the night caps it at 51.
"""

import pytest

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import IdleConfig, KernelConfig
from wled_daemon._outputs.driver.levels import driver_levels
from wled_daemon._rules.advance import advance
from wled_daemon._rules.decide import decide
from wled_daemon._rules.events import (
    Activity,
    Ask,
    DeviceWrite,
    Display,
    Night,
    Overwrite,
    PowerFound,
    PowerWrite,
    SetLevel,
    SetPower,
    Tick,
)
from wled_daemon._rules.night import Period
from wled_daemon._rules.state import Choice, IdleStage, Settings, State

DIM, SLEEP, ON, OFF = Ask(IdleStage.DIMMED), Ask(IdleStage.DARK), SetPower(True), SetPower(False)
NIGHT, DAY = Night((Period((0, 1), 20),)), Night(())
TOUCH, PAUSE = "touch", Tick()
POWER_OFF, POWER_ON = PowerWrite(1), PowerWrite(0)

ON_BOTH_DEVICES = {
    "a slider chooses": [(100, 100), (150, 150), (OFF, 0), (ON, 150)],
    "0 is off": [(0, 0), (TOUCH, 0), (ON, 200)],
    "a level turns it on": [(OFF, 0), (90, 90)],
    "a level above the choice wakes": [(SLEEP, 0), (210, 210)],
    "a level above the cap lifts it": [(NIGHT, 51), (90, 90), (DAY, 90)],
    "a lowering is undone": [(NIGHT, 51), (30, 30), (20, 20), (51, 51), (DAY, 200)],
    "it is undone in steps": [(NIGHT, 51), (30, 30), (40, 40), (51, 51), (DAY, 200)],
    "a request ends a lowering": [(NIGHT, 51), (30, 30), (SetLevel(9), 9), (51, 51), (DAY, 51)],
    "the dimmed level is no choice": [(DIM, 60), (60, 60), (TOUCH, 200)],
    "the cap is no choice": [(NIGHT, 51), (OFF, 0), (51, 51), (DAY, 200)],
    "a descent to 0 is one off": [(100, 100), (3, 3), (0, 0), (ON, 200)],
    "a repeat keeps it going": [(100, 100), (100, 100), (3, 3), (0, 0), (ON, 200)],
    "a pause ends it": [(100, 100), (PAUSE, 100), (3, 3), (0, 0), (ON, 100)],
    "a step up ends it": [(100, 100), (110, 110), (0, 0), (ON, 110)],
    "a descent that stops short chooses": [(100, 100), (3, 3), (OFF, 0), (ON, 3)],
    "a descent at night keeps the day's level": [(NIGHT, 51), (9, 9), (0, 0), (DAY, 0), (ON, 200)],
    "a lowering wakes no sleeping panel": [(SLEEP, 0), (100, 0), (TOUCH, 100)],
    "nor a dimmed one": [(DIM, 60), (50, 15), (TOUCH, 50)],
    "bl_power switches": [(POWER_OFF, 0), (TOUCH, 0), (POWER_ON, 200)],
    "it keeps a new level dark": [(20, 20), (POWER_OFF, 0), (90, 0), (POWER_ON, 90)],
    "its 0 wakes": [(SLEEP, 0), (POWER_ON, 200)],
    "a request overrules it": [(POWER_OFF, 0), (ON, 200), (90, 90)],
    "it leaves the cap alone": [(NIGHT, 51), (POWER_OFF, 0), (POWER_ON, 51), (DAY, 200)],
}

ON_A_DRIVERS_DEVICE = {
    "a step up from the dimmed value shows": [(DIM, 60), (70, 70)],
    "a saved dimmed value restores the choice": [(DIM, 60), (30, 9), (60, 200)],
    "also after a wake": [(SLEEP, 0), (10, 0), (TOUCH, 10), (0, 200)],
    "but not for long": [(SLEEP, 0), (10, 0), (TOUCH, 10), *[(PAUSE, 10)] * 120, (0, 0), (ON, 10)],
    "a saved 0 wakes nothing": [(SLEEP, 0), (10, 0), (0, 0), (TOUCH, 200)],
    "nor on a blanked display": [(Display(True), 0), (10, 0), (0, 0), (Display(False), 200)],
    "nor does it turn the light on": [(SLEEP, 0), (10, 0), (OFF, 0), (0, 0), (ON, 200)],
    "a fade to 0 restores nothing": [(SLEEP, 0), (10, 0), (TOUCH, 10), (5, 5), (0, 0)],
    "a write ends our fade": [(SetLevel(100, 50_000), 199), (30, 30), (199, 199), (PAUSE, 199)],
    "a blank is no request": [(PowerFound(4), 200), (PowerFound(0, lit=True), 200)],
    "an unblank can end an off": [(POWER_OFF, 0), (PowerFound(0, lit=True), 200)],
    "but only one by bl_power": [(OFF, 0), (PowerFound(4), 0), (PowerFound(0), 0), (90, 90)],
}


def play(sequence, driver, max_brightness=255, zero_is_off=True, **limits):
    """Return the sequence with the values that the rules show."""
    values = driver_levels(KernelConfig("panel", **limits), "", max_brightness).values
    ladder = Ladder(values, unit="value" if driver else "mA")
    settings = Settings("panel", ladder, zero_is_off=zero_is_off, idle=IdleConfig())
    state, now_ms, played = State(settings._replace(has_nights=True), Choice(200)), 0, []

    def shown():
        return state.value_at(decide(state, now_ms).level)

    for step, _ in sequence:
        event = step
        if step is TOUCH:
            event = Activity(now_ms)
        elif isinstance(step, int):
            event = Overwrite(step, shown()) if driver else DeviceWrite(ladder.at_value(step))
        elif isinstance(step, PowerWrite) and not driver:
            event = DeviceWrite(bl_power=step.bl_power)
        state = advance(state, event, now_ms)
        now_ms += 501
        played.append((step, shown()))
    return played


@pytest.mark.parametrize("driver", [False, True], ids=["our module", "a driver"])
@pytest.mark.parametrize("name", ON_BOTH_DEVICES)
def test_on_both_devices(name, driver):
    assert play(ON_BOTH_DEVICES[name], driver) == ON_BOTH_DEVICES[name]


@pytest.mark.parametrize("name", ON_A_DRIVERS_DEVICE)
def test_on_a_drivers_device(name):
    assert play(ON_A_DRIVERS_DEVICE[name], driver=True) == ON_A_DRIVERS_DEVICE[name]


@pytest.mark.parametrize(
    ("config", "sequence"),
    [
        ({"zero_is_off": False}, [(100, 100), (0, 1), (POWER_OFF, 0)]),
        ({"min_value": 15, "max_value": 220}, [(255, 220), (3, 15)]),
        ({"min_value": 15}, [(20, 20), (10, 15), (5, 15), (0, 0), (ON, 200)]),
        (
            {"max_brightness": 96_000},
            [*((it, it) for it in (50_000, 50_001, 9_000, 50_100)), (SLEEP, 0), (TOUCH, 50_100)],
        ),
    ],
    ids=["0 is level 1", "the limits hold", "a descent passes min_value", "between two levels"],
)
def test_with_other_settings(config, sequence):
    assert play(sequence, driver=True, **config) == sequence
