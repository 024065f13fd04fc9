"""A real Backlight, Writer and Port on virtual time, wired to a model typed from the datasheet.

Exhaustive tests need hundreds of thousands of writes, so here the pins are stand-ins. The C
emitter has tests of its own, and the VM runs everything together.
"""

import heapq
import itertools
from collections import deque

import pytest

from tests.support.configs import CHECKOUT, toml
from tests.support.datasheets import TOLERANCE_MA
from wled_daemon._config.document import parse_document
from wled_daemon._config.load import check_config
from wled_daemon._lights.backlight import Backlight
from wled_daemon._wire.board import Board
from wled_daemon._wire.pin import Pin, Sent
from wled_daemon._wire.pwm import Pwm


def backlight_config(case, **more):
    text = toml(panel=case.table(**more))
    return check_config(parse_document(text, CHECKOUT / "config/test.toml")).backlights[0]


def close_to(currents):
    return pytest.approx(currents, abs=TOLERANCE_MA)


class VirtualLoop:
    """Both the main loop and the emitter. Nothing runs until it is told to."""

    def __init__(self):
        self._now_ms = 0.0
        self._timers = []
        self._order = itertools.count()
        self.jobs = deque()

    def now_ms(self):
        return self._now_ms

    def call_later(self, delay_ms, function):
        entry = [self._now_ms + delay_ms + 1e-6, next(self._order), function]
        heapq.heappush(self._timers, entry)
        return lambda: entry.__setitem__(2, None)

    def submit(self, job, done):
        self.jobs.append((job, done))

    aside = submit

    def run_job(self):
        job, done = self.jobs.popleft()
        done(job())

    def run(self, ms=0):
        end_ms = self._now_ms + ms
        while True:
            while self.jobs:
                self.run_job()
            if not self._timers or self._timers[0][0] > end_ms:
                break
            self._now_ms, _, function = heapq.heappop(self._timers)
            if function:
                function()
        self._now_ms = end_ms

    @property
    def idle(self):
        return not self.jobs and not any(function for _, _, function in self._timers)


class Chip:
    """A model, the clock that it runs on, and a record of what happened to it."""

    def __init__(self, case):
        self.model = case.model()
        self.now_ns = 0
        self.rests = []
        self.bursts = []
        self.tick_waits = []  # For each burst, whether it was to start just after a tick.
        self.stalls = iter(())  # For each coming edge of a burst, how many ns late it is.
        self.model.on_rest = lambda at_ns, currents: self.rests.append(currents)

    def wait(self, ns):
        self.now_ns += ns
        self.model.advance(self.now_ns)


class _Line(Pin):
    def __init__(self, chip, connect):
        super().__init__()
        self._chip = chip
        self._connect = connect

    def hold(self, high, length_ns=0):
        self._connect(self._chip.now_ns, int(high))
        self.high = high
        self._chip.wait(length_ns)

    def burst(self, pulses, limits):
        chip, sent, lows, highs = self._chip, 0, [], []
        late_low = late_high = False
        for edge in itertools.count():
            stall_ns = next(chip.stalls, 0)
            chip.wait(stall_ns)
            if edge:
                (highs if self.high else lows).append(limits.hold_ns + stall_ns)
                late_low |= not self.high and lows[-1] > limits.low_max_ns
                late_high |= self.high and 0 < limits.high_max_ns < highs[-1]
            self.hold(not self.high, limits.hold_ns)
            sent += self.high
            if self.high and (sent == pulses or late_low or late_high):
                break
        chip.wait(limits.settle_ns)
        chip.bursts.append(sent)
        chip.tick_waits.append(limits.tick_wait_ns > 0)
        return Sent(0, sent, lows, highs, late_low, late_high)


class _Pwm(Pwm):
    def __init__(self, chip):
        super().__init__()
        self._chip = chip

    def set_duty(self, percent, length_ns=0):
        self._chip.model.control(self._chip.now_ns, percent)
        self._chip.wait(length_ns)


class Bench:
    def __init__(self, case, saved=None, **more):
        self.case = case
        self.chip = chip = Chip(case)
        self.loop = VirtualLoop()
        self._config = backlight_config(case, **more)
        wiring = self._config.wiring
        self._board = Board(
            control=_Pwm(chip) if wiring.pwm else _Line(chip, chip.model.control),
            sel=_Line(chip, chip.model.select) if wiring.sel_line else None,
        )
        self.restart(saved or {})

    def restart(self, saved):
        """A new daemon, on the pins as they are."""
        self.backlight = Backlight(self._config, self._board, saved, self.loop, self.loop)
        self.lights = self.backlight.lights
        self.light = self.lights[0]
        self.backlight.start(lambda: None)
        self.loop.run()
        self.chip.wait(10_000_000)

    @property
    def levels(self):
        return tuple(light.level for light in self.lights)

    @property
    def decoded(self):
        return self.chip.model.currents[: len(self.lights)]

    def set(self, *levels):
        """Set each light, or leave it for None. Returns the currents at which the chip rested."""
        self.chip.rests.clear()
        self.chip.bursts.clear()
        self.chip.tick_waits.clear()
        for light, level in zip(self.lights, levels, strict=False):
            if level is not None:
                light.set(level)
                self.loop.run()
        self.chip.wait(10_000_000)
        return [currents[: len(self.lights)] for currents in self.chip.rests]

    def assert_truthful(self):
        for decoded, reported in zip(self.decoded, self.case.currents(self.levels), strict=True):
            assert decoded is not None
            assert abs(decoded - reported) <= TOLERANCE_MA
