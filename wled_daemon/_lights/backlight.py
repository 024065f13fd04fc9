"""One chip and its lights. One write is under way at a time, and the next has the newest levels."""

import logging
from collections.abc import Callable
from functools import partial

from wled_daemon import _limits
from wled_daemon._chips.ladder import Ladder
from wled_daemon._chips.plan import Levels
from wled_daemon._chips.planners import planner_for
from wled_daemon._config.settings import BacklightConfig
from wled_daemon._errors import Busy, NotSupported, RequestError, WriteFailed
from wled_daemon._lights.light import Light, Observer, Reply
from wled_daemon._lights.store import Store
from wled_daemon._linux.loop import Backoff, Done, Loop, Worker
from wled_daemon._outputs.flash import Flash
from wled_daemon._outputs.noise import NoiseWatch
from wled_daemon._rules.events import Event, Lifted, Start, Stop, Suspend
from wled_daemon._rules.state import State
from wled_daemon._wire.board import Board
from wled_daemon._wire.port import Port
from wled_daemon._wire.result import Result
from wled_daemon._wire.waiting import sleep_until, spin_until
from wled_daemon._wire.writer import Writer

_log = logging.getLogger(__name__)

_FIRST_BACKOFF_MS = 50
_LONGEST_BACKOFF_MS = 5_000
# The main loop gets a write's result so long before the chip latches. It takes about that long to
# wake up and to prepare its signals.
_HEAD_START_NS = 400_000

_Waiters = list[tuple[Light, Reply]]


class Backlight:
    """It leaves the pins alone until `start`. `first_state` gets a light's name and ladder."""

    def __init__(
        self,
        config: BacklightConfig,
        board: Board,
        first_state: Callable[[str, Ladder], State],
        loop: Loop,
        worker: Worker,
        store: Store,
        observer: Observer,
    ) -> None:
        self.config = config
        self.board = board
        self.lost = False
        self.closed = False
        self._worker = worker
        self._observer = observer
        self._planner = planner_for(config.output.circuit)
        self._writer = Writer(self._planner, Port(board, config.output.circuit.chip.timing))
        self._flash = board.flash and Flash(board.flash, config.output.flash_max_ms, loop, worker)
        self.noise: NoiseWatch | None = None
        if board.loopback:
            self.noise = NoiseWatch(config.name, board.loopback, loop, worker, self._request)
        self.lights = [
            Light(first_state(name, Ladder(currents, config.curve)), self, loop, store, observer)
            for name, currents in zip(config.light_names, self._planner.ladders, strict=True)
        ]
        self.result = Result((0,) * len(self.lights), "timed")  # Of the last write.

        self._paused = True  # No write may begin.
        self._writing = False
        self._due = False  # Another write is needed.
        self._reset = False  # It is to begin with a shutdown.
        self._waiters: _Waiters = []  # They get its result.
        self._when_written: list[Done] = []
        self._backoff = Backoff(loop, self._request, _FIRST_BACKOFF_MS, _LONGEST_BACKOFF_MS)

    @property
    def mode(self) -> str:
        return self._planner.mode

    def succeed(self, earlier: "Backlight") -> None:
        """Take the place of a backlight that a reload has closed."""
        if self._flash and earlier._flash:
            self._flash.ready_ms = earlier._flash.ready_ms

    def start(self, done: Done, reset: bool = False) -> None:
        self._reset |= reset
        self._write_after(Start(), done)

    def suspend(self, suspended: bool, done: Done) -> None:
        self._reset |= not suspended  # The chip may have lost its supply.
        self._write_after(Suspend(suspended), done)

    def close(self, done: Done, handed_over: bool = False) -> None:
        """Make a last write, which answers every call that waits, and release the pins."""
        self.closed = True
        if self.noise:
            self.noise.close()

        def release() -> None:
            self._paused = True
            self._worker.submit(self.board.release, lambda _: done())

        self._write_after(Stop(handed_over), release)

    def resync(self, light: Light, reply: Reply) -> None:
        self.admit()
        self._reset = True
        self.send(light, reply)

    def flash(self, length_ms: int, reply: Callable[[RequestError | None], None]) -> None:
        if not self._flash:
            chip = self.config.output.circuit.chip
            reason = "no flash_line is set" if chip.has_flash else f"the {chip.name} has none"
            raise NotSupported(f"{self.config.name} has no flash: {reason}")
        if self.closed or self.lights[0].state.suspended:
            raise Busy("the system is suspending, or the daemon is shutting down")
        self._flash.fire(length_ms, reply)

    def admit(self) -> None:
        """Raise Busy if no further request can be taken."""
        if self.closed:
            raise Busy(f"{self.config.name} is shutting down")
        if len(self._waiters) >= _limits.WAITING_CALLS:
            raise Busy(f"{_limits.WAITING_CALLS} calls are waiting already; try again")

    def send(self, light: Light, reply: Reply | None) -> None:
        if reply:
            self._waiters.append((light, reply))
        if len(self.lights) > 1:
            self._tell_lifts()
        if not self.closed:
            self._request()

    def _tell_lifts(self) -> None:
        for light, level in zip(self.lights, self._planner.reachable(self._wanted()), strict=True):
            lifted_to = level if level != light.outcome.level else 0
            if lifted_to != light.state.lifted_to:
                light.tell(Lifted(lifted_to))

    def _wanted(self) -> Levels:
        return tuple([light.outcome.level for light in self.lights])

    def _write_after(self, event: Event, done: Done) -> None:
        """Tell all lights, end the flash, and make one write for all of that."""

        def write() -> None:
            self._paused = False
            self._request(done)

        self._paused = True
        for light in self.lights:
            light.tell(event)
        self._tell_lifts()
        if self._flash:
            self._flash.cut(write)
        else:
            write()

    def _request(self, done: Done | None = None) -> None:
        self._due = True
        if done:
            self._when_written.append(done)
        self._write_if_due()

    def _write_if_due(self) -> None:
        if self._paused or self._writing or not self._due:
            return
        waiters, self._waiters = self._waiters, []
        if easing := [light for light in self.lights if light.outcome.easing]:
            self._waiters = [it for it in waiters if it[0] in easing]
            waiters = [it for it in waiters if it[0] not in easing]
        job = partial(self._write, self._wanted(), self._reset, not self.noise or self.noise.listen)
        done = partial(self._written, waiters, self._when_written)
        self._writing, self._due, self._reset, self._when_written = True, False, False, []
        self._backoff.stop()
        self._worker.submit(job, done)

    def _write(self, levels: Levels, reset: bool, listen: bool) -> Result | OSError:
        """The only method that runs on the emitter thread."""
        try:
            result = self._writer.write(levels, reset, listen)
        except OSError as error:
            return error
        # While requests keep coming, the main loop has no time to spare for waiting.
        sleep_until(result.settled_ns - (0 if len(self._waiters) > 1 else _HEAD_START_NS))
        return result

    def _written(self, waiters: _Waiters, callbacks: list[Done], result: Result | OSError) -> None:
        self._writing = False
        self._write_if_due()
        if isinstance(result, OSError):
            reason = f"{self.config.name}: the pins can no longer be driven: {result.strerror}"
            _answer(waiters, WriteFailed(reason))
            self.lost = True
            self._observer.lost(reason)
        else:
            self._back_off(result)
            self.result = result
            for light, level in zip(self.lights, result.levels, strict=True):
                light.level, light.failed = level, bool(result.error)
                self._observer.prepare(light)
            spin_until(result.settled_ns)  # Until then, nobody may hear of these levels.
            for light in self.lights:
                self._observer.announce(light)
            _answer(waiters, WriteFailed(result.error) if result.error else None)
            if self.noise:
                self.noise.written(result.statistics.glitches, result.strayed)
        for callback in callbacks:
            callback()

    def _back_off(self, result: Result) -> None:
        """After a failure the chip is off. Keep trying, so that the screen does not stay dark."""
        name, fields = self.config.name, {"WLED_LIGHT": self.config.name}
        if not result.error:
            if self.result.error:
                _log.info("%s: writes get through again", name, extra=fields)
            self._backoff.reset()
            return
        if not self.result.error:
            _log.error("%s: %s. It is off until a retry works", name, result.error, extra=fields)
        if not self.closed and not self._writing:
            self._backoff.wait()


def _answer(waiters: _Waiters, error: RequestError | None) -> None:
    for light, reply in waiters:
        reply(error or light.level)
