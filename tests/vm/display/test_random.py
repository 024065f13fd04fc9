"""Seeded random calls, outside writes, errors and taps, against a model typed from the manual."""

import random
from contextlib import suppress

from tests.support.backlight_contract import ERRNOS
from tests.vm.guest.desk import configure, settle
from tests.vm.guest.devices import Touchscreen
from tests.vm.guest.panel import AUTO, chosen_value, set_parameters
from tests.vm.guest.system import LIGHT, attempt, run


class Model:
    def __init__(self):
        self.chosen, self.on, self.asleep = 200, True, False
        self.switched_off = False  # By bl_power.
        self.to_restore = None  # The choice from before a script lowered the sleeping panel.

    @property
    def shown(self):
        return self.chosen if self.on and not self.asleep else 0

    def turn(self, on):
        self.on, self.asleep = on, False
        self.switched_off &= not on

    def set(self, value):
        self.chosen, self.to_restore = value, None
        self.turn(True)

    def write_brightness(self, value):
        if not value and self.to_restore:
            self.chosen, self.to_restore = self.to_restore, None
        elif not value:
            self.on &= not self.shown
        elif self.on and self.asleep and value < self.chosen:
            self.chosen, self.to_restore = value, self.to_restore or self.chosen
        elif value != self.shown:
            self.chosen, self.to_restore = value, None
            self.turn(not self.switched_off)

    def write_bl_power(self, value):
        self.turn(not value)
        self.switched_off = bool(value)


def test_the_chosen_and_the_shown_level_follow_the_model(panel, plug_in):
    configure("[idle]\n", panel=AUTO)
    chance, model, screen = random.Random(25), Model(), plug_in(kind=Touchscreen)

    def call(*words):
        attempt("busctl", "call", *LIGHT, *words)

    def set_level():
        model.set(level := chance.randint(1, 255))
        call("SetBrightness", "u", level)

    def set_power():
        model.turn(on := chance.random() < 0.7)
        call("SetPower", "b", int(on))

    def sleep():
        model.asleep = True
        call("Sleep")

    def tap():
        model.asleep = False
        screen.tap()

    def write_brightness():
        values = [chance.choice((0, chance.randint(1, 255), chance.randint(1, 255)))]
        if model.shown and values[0]:  # A slider.
            values += chance.sample(range(1, 256), chance.randint(0, 8))
        for value in values:
            model.write_brightness(value)
            with suppress(OSError):
                panel.write_all([value], chance.choice((0, 0.003, 0.02)))

    def write_bl_power():
        set_parameters(failing=0, failures=0)
        model.write_bl_power(value := chance.choice((0, 0, 1, 4)))
        panel.write(value, "bl_power")

    moves = [set_level, set_power, sleep, sleep, tap, *[write_brightness] * 3, write_bl_power]
    for turn in range(120):
        set_parameters(write_ms=chance.choice((0, 2, 20)))
        if chance.random() < 0.3:
            set_parameters(failing=chance.choice(ERRNOS), failures=chance.randint(1, 3))
        (move := chance.choice(moves))()
        settle(4)
        set_parameters(failing=0, failures=0)
        reported = run("busctl", "get-property", *LIGHT, "Brightness", "Target").split()[1::2]
        found = panel.value, chosen_value(), *map(int, reported)
        expected = model.shown, model.chosen, model.shown, model.chosen if model.on else 0
        assert found == expected, f"turn {turn}: {move.__name__}"
