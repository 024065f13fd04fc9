"""Runs the daemon's real backlight code on a virtual clock, against a model of the LED chip.

The model's timings and currents come from datasheets.py. The pins are fakes, because exhaustive
tests need hundreds of thousands of writes. The C code that pulses real pins has its own tests, and
the VM tests run all the parts together.
"""

import heapq
import itertools
import math
from collections import deque

import pytest

from tests.support.configs import CHECKOUT, toml
from tests.support.datasheets import TOLERANCE_MA
from wled_daemon._config.document import parse_document
from wled_daemon._config.load import check_config
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.store import Store
from wled_daemon._outputs.chip import ChipOutput
from wled_daemon._rules.events import SetLevel
from wled_daemon._rules.state import Settings, State
from wled_daemon._wire.board import Board
from wled_daemon._wire.pin import Pin, Sent
from wled_daemon._wire.pwm import Pwm


def backlight_config(case, **more):
    """Return the validated BacklightConfig for the circuit `case`, plus the config keys `more`."""
    text = toml(panel=case.table(**more))
    return check_config(parse_document(text, CHECKOUT / "config/test.toml")).backlights[0]


def close_to(currents):
    return pytest.approx(currents, abs=TOLERANCE_MA)


class VirtualLoop:
    """A fake with a virtual clock that replaces both the main loop and the pulse-sending thread.

    Jobs and timers run only when the test calls `run` or `run_job`.
    """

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

    run_apart = submit

    def post(self, function):
        self.jobs.append((lambda: None, lambda _: function()))

    def run_job(self):
        job, done = self.jobs.popleft()
        done(job())

    def run(self, ms=0):
        """Advance the clock by `ms`. Run all queued jobs, and the timers that expire meanwhile."""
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
    """A model of the LED chip, with its own virtual clock and a history.

    `rests` lists the LED currents of each state in which the chip settled. `bursts` lists the
    number of rising edges in each burst of pulses.
    """

    def __init__(self, case):
        self.model = case.model()
        self.now_ns = 0
        self.rests = []
        self.bursts = []
        # Delays in ns that a test can inject. The fake pin applies one delay before each edge.
        self.stalls = iter(())
        self.model.on_rest = lambda at_ns, currents: self.rests.append(currents)

    def wait(self, ns):
        self.now_ns += ns
        self.model.advance(self.now_ns)


class _Line(Pin):
    """A fake GPIO line that feeds the chip model: each write calls `connect(time_ns, level)`."""

    def __init__(self, chip, connect):
        super().__init__()
        self._chip = chip
        self._connect = connect

    def hold(self, high, length_ns=0):
        self._connect(self._chip.now_ns, int(high))
        self.high = high
        self._chip.wait(length_ns)

    def send(self, waveform, pace_ns, guard):
        """Send a waveform and check its timing, as _burst.c does. Pin writes take no time here."""
        chip, phases = self._chip, waveform.phases
        before, after, longest, late = [], [], [], []
        for n, phase in enumerate(phases):
            chip.wait(next(chip.stalls, 0))
            before.append(chip.now_ns)
            after.append(chip.now_ns)
            self.hold(phase.high)
            hold_ns = phase.hold_ns
            if n:
                longest.append(after[n] - before[n - 1])
                limit_ns = phases[n - 1].max_ns or math.inf
                if parts := phases[n - 1].parts_of_last:
                    limit_ns = min(limit_ns, (before[n - 1] - after[n - 2]) / parts)
                late += [n - 1] * (longest[-1] > limit_ns)
                hold_ns += phase.times_last * min(longest[-1], phase.max_ns)
            if late and (phase.high == waveform.safe.high or n == len(phases) - 1):
                chip.wait(waveform.safe.hold_ns)
                break
            chip.wait(hold_ns)
        levels = {phases[n].high for n in late}
        late_ns = before[late[0]] if late else 0
        sent = Sent(phases, before, after, [*longest, 0], late_ns, False in levels, True in levels)
        chip.bursts.append(len(sent.rises))
        return sent


class _Pwm(Pwm):
    """A fake PWM channel that passes each duty cycle to the chip model."""

    def __init__(self, chip):
        super().__init__()
        self._chip = chip

    def set_duty(self, percent, length_ns=0):
        self._chip.model.control(self._chip.now_ns, percent)
        self._chip.wait(length_ns)


class Bench:
    """A running Backlight for the circuit `case`, on fake pins.

    `saved` maps a light's name to the brightness (a Choice) that an earlier daemon run saved.
    `tables` holds the keyword arguments `idle`, `night` and `ambient` for each light's Settings.
    `more` holds extra config keys.

    Whenever a light announces its state, the Bench calls every function in `self.watchers`.
    """

    def __init__(self, case, saved=None, tables=None, **more):
        self.watchers = []
        self._tables = tables or {}
        self.case = case
        self.chip = chip = Chip(case)
        self.loop = VirtualLoop()
        self._config = backlight_config(case, **more)
        wiring = self._config.output.wiring
        self._board = Board(
            control=_Pwm(chip) if wiring.pwm else _Line(chip, chip.model.control),
            sel=_Line(chip, chip.model.select) if wiring.sel_line else None,
        )
        self.restart(saved or {})

    def restart(self, saved):
        """Start a new Backlight, as after a daemon restart. The pins and chip keep their state."""
        config, loop = self._config, self.loop

        def first_state(name, ladder):
            settings = Settings(
                name, ladder, config.default_percent, config.fade_ms, config.on_exit, **self._tables
            )
            return State(settings, saved.get(name), active_ms=loop.now_ms())

        self.store = Store(None, loop)
        output = ChipOutput(config.output, self._board, loop, loop)
        self.backlight = Backlight(config, output, first_state, loop, self.store, self)
        self.lights = self.backlight.lights
        self.light = self.lights[0]
        self.backlight.start(lambda: None)
        self.loop.run()
        self.chip.wait(10_000_000)

    def prepare(self, light):
        pass

    will_dim = prepare

    def announce(self, light):
        for watcher in self.watchers:
            watcher()

    @property
    def levels(self):
        return tuple(light.level for light in self.lights)

    @property
    def decoded(self):
        """Each light's LED current in mA, which the chip model has worked out from the pins."""
        return self.chip.model.currents[: len(self.lights)]

    def set(self, *levels):
        """Set each light to its entry in `levels`, or leave the light alone if the entry is None.

        The chip may settle in several states during the change. Return a list with the lights' LED
        currents in each of those states.
        """
        self.chip.rests.clear()
        self.chip.bursts.clear()
        for light, level in zip(self.lights, levels, strict=False):
            if level is not None:
                light.handle_request(SetLevel(level))
                self.loop.run()
        self.chip.wait(10_000_000)
        return [currents[: len(self.lights)] for currents in self.chip.rests]

    def assert_truthful(self):
        """Assert that each light's LED current matches the brightness level that it reports."""
        for decoded, reported in zip(self.decoded, self.case.currents(self.levels), strict=True):
            assert decoded is not None
            assert abs(decoded - reported) <= TOLERANCE_MA
