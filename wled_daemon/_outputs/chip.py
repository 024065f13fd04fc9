"""Implements Output for an LED driver chip that the daemon pulses through its own pins."""

from contextlib import ExitStack
from functools import partial

from wled_daemon._chips.ladder import ValueUnit
from wled_daemon._chips.plan import Levels
from wled_daemon._chips.planners import planner_for
from wled_daemon._config.settings import ChipConfig
from wled_daemon._errors import NotSupported
from wled_daemon._loop.loop import Done, WatchingLoop
from wled_daemon._loop.waiting import sleep_until
from wled_daemon._outputs.flash import Flash
from wled_daemon._outputs.noise import NoiseWatch
from wled_daemon._outputs.output import Order, OrderDone, Output, OutputListener
from wled_daemon._result import Result
from wled_daemon._wire.board import Board
from wled_daemon._wire.emitter import Emitter
from wled_daemon._wire.pin import Pin
from wled_daemon._wire.port import Port
from wled_daemon._wire.writer import Writer

# The main loop gets a write's result this long before the chip applies the new level. The loop
# needs about that long to wake up and to prepare its D-Bus signals.
_HEAD_START_NS = 400_000


class ChipOutput:
    """The Output for one LED driver chip. Writes run on the real-time thread, `emitter`."""

    unit: ValueUnit = "mA"
    max_brightness = least_at_boot = 0
    shared = False
    after_failure = "It is off until a retry works"

    def __init__(
        self, config: ChipConfig, board: Board, loop: WatchingLoop, emitter: Emitter
    ) -> None:
        self.board = board
        self._config = config
        self._loop = loop
        self._emitter = emitter
        self._planner = planner = planner_for(config.circuit)
        self._writer = Writer(planner, Port(board, config.circuit.chip.timing))
        self._flash = board.flash and Flash(board.flash, config.flash_max_ms, loop, emitter)
        self._listener: OutputListener | None = None
        self._noise: NoiseWatch | None = None
        self._watches = ExitStack()
        self.ladders, self.mode = planner.ladders, planner.mode
        self.found_lit = board.control.high
        self.warm, self.simulation = board.control.found_driven, board.simulation

    @property
    def realtime(self) -> bool:
        return self._emitter.realtime

    def reachable(self, levels: Levels) -> Levels:
        return self._planner.reachable(levels)

    def inherit_from(self, earlier: Output) -> None:
        if self._flash and isinstance(earlier, ChipOutput) and earlier._flash:
            self._flash.ready_ms = earlier._flash.ready_ms

    def watch(self, listener: OutputListener) -> None:
        self._listener, loop, name = listener, self._loop, self._config.name
        gone = partial(listener.lose, f"{name}: its GPIO chip has gone away")
        for pin in self.board.outputs():
            if isinstance(pin, Pin) and pin.fd >= 0:
                self._watches.callback(loop.on_hangup(pin.fd, gone))
        if loopback := self.board.loopback:
            self._noise = NoiseWatch(name, loopback, loop, self._emitter, listener.rewrite)
            self._watches.callback(self._noise.close)
            self._watches.callback(loop.on_readable(loopback.alarm_fd, self._noise.alarm))

    def refresh(self) -> None:
        """Do nothing: `watch` already detects a GPIO chip that goes away."""

    def catch_up(self) -> None:
        """Do nothing: no other program can drive the GPIO lines that the daemon holds."""

    def write(self, order: Order, done: OrderDone) -> None:
        def written(result: Result | OSError) -> None:
            done(result)
            if self._noise and isinstance(result, Result):
                self._noise.written(result.statistics.glitches, result.strayed)

        listen = not self._noise or self._noise.listen
        self._emitter.submit(partial(self._write, order, listen), written)

    def flash(self) -> Flash:
        if not self._flash:
            chip = self._config.circuit.chip
            reason = "no flash_line is set" if chip.has_flash else f"the {chip.name} has none"
            raise NotSupported(f"{self._config.name} has no flash: {reason}")
        return self._flash

    def end_flash(self, done: Done) -> None:
        if self._flash:
            self._flash.cut(done)
        else:
            done()

    def unwatch(self) -> None:
        self._watches.close()

    def release(self, done: Done) -> None:
        self._emitter.submit(self.board.release, lambda _: done())

    def _write(self, order: Order, listen: bool) -> Result | OSError:
        """Send the order's levels to the chip. Only this method runs on the real-time thread."""
        try:
            result = self._writer.write(order.levels, order.reset, listen)
        except OSError as error:
            return error
        # Return shortly before the chip applies the level, and let the main loop busy-wait for the
        # remaining time. If D-Bus calls are queueing up, the main loop is too busy for that, so
        # sleep here for the whole time.
        flooded = self._listener and self._listener.flooded
        sleep_until(result.settled_ns - (0 if flooded else _HEAD_START_NS))
        return result
