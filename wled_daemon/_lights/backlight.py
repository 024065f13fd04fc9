"""Connects one output, such as a chip, to the one or two lights that it drives."""

import logging
from collections.abc import Callable, Sequence
from functools import partial

from wled_daemon import _limits
from wled_daemon._chips.ladder import Ladder
from wled_daemon._chips.plan import Levels
from wled_daemon._config.settings import BacklightConfig
from wled_daemon._errors import Busy, RequestError, WriteFailed
from wled_daemon._lights.light import Light, Observer, Reply
from wled_daemon._lights.store import Store
from wled_daemon._loop.loop import Backoff, Done, Loop, Timer
from wled_daemon._loop.waiting import spin_until
from wled_daemon._outputs.output import Order, Output
from wled_daemon._result import Result
from wled_daemon._rules.events import Event, ForcedLevel, Start, Stop, Suspend
from wled_daemon._rules.state import State

_log = logging.getLogger(__name__)

_FIRST_BACKOFF_MS = 50
_LONGEST_BACKOFF_MS = 5_000
_LAST_WRITE_MS = 3_000  # How long `Backlight.close` keeps retrying a failed last write.

_Waiters = list[tuple[Light, Reply]]


class Backlight:
    """Writes the levels of one output's lights, one write at a time, and retries failed writes.

    Requests that arrive during a write are merged into the next write. Nothing is written before
    `start` is called.

    The argument `first_state` is a function that returns a light's initial state. The function
    takes the light's name and the light's table of levels (a Ladder).
    """

    def __init__(
        self,
        config: BacklightConfig,
        output: Output,
        first_state: Callable[[str, Ladder], State],
        loop: Loop,
        store: Store,
        observer: Observer,
    ) -> None:
        self.config = config
        self.output = output
        self.shared = output.shared
        self.lost = False
        self.outdated = False
        self.closed = False
        self._loop = loop
        self._observer = observer
        ladders = [
            Ladder(values, config.curve, unit=output.unit, max_brightness=output.max_brightness)
            for values in output.ladders
        ]
        self.lights = [
            Light(first_state(name, ladder), self, loop, store, observer)
            for name, ladder in zip(config.light_names, ladders, strict=True)
        ]
        self.result = Result((0,) * len(self.lights), "timed")  # The result of the last write.

        self._paused = True  # While this is set, no write begins.
        self._writing = False
        self._due = False  # Whether another write is needed.
        self._reset = False  # Whether the next write treats the hardware's state as unknown.
        # Whether the next write is for a user's request, rather than only for an automatic change.
        self._asked = False
        self._waiters: _Waiters = []  # The callers that get the next write's result.
        self._when_written: list[Done] = []
        self._backoff = Backoff(loop, self._request, _FIRST_BACKOFF_MS, _LONGEST_BACKOFF_MS)
        self._pause = Timer(loop, self._write_if_due)

    @property
    def flooded(self) -> bool:
        return len(self._waiters) > 1

    def start(self, done: Done, reset: bool = False) -> None:
        self._reset |= reset
        self.output.watch(self)
        self._write_after(Start(), done)

    def suspend(self, suspended: bool, done: Done) -> None:
        # Reset the chip on resume, because the chip may have lost power during the suspend.
        self._reset |= not suspended
        self._write_after(Suspend(suspended), done)

    def close(self, done: Done, handed_over: bool = False) -> None:
        """Write the levels a last time, reply to all waiting callers, and release the output.

        If the write fails, it is retried for up to _LAST_WRITE_MS, unless `handed_over` is true.
        `handed_over` means that the same hardware will still be driven after a config reload.
        """
        self.closed = True
        self.output.unwatch()
        self._backoff.reset()
        give_up_ms = self._loop.now_ms() + _LAST_WRITE_MS

        def written() -> None:
            if self.result.error and not self.lost and not handed_over:
                if not self.result.stuck and self._loop.now_ms() < give_up_ms:
                    self._when_written.append(written)
                    return
                self._log(logging.ERROR, "the last write has failed, and is not tried again")
            self._paused = True
            self._backoff.stop()
            self.output.release(done)

        self._write_after(Stop(handed_over), written)

    def resync(self, light: Light, reply: Reply) -> None:
        self.admit()
        self._reset = True
        self.send(light, reply, asked=True)

    def flash(self, length_ms: int, reply: Callable[[RequestError | None], None]) -> None:
        flash = self.output.flash()
        if self.closed or self.lights[0].state.suspended:
            raise Busy("the system is suspending, or the daemon is shutting down")
        flash.fire(length_ms, reply)

    def admit(self) -> None:
        """Raise Busy if the backlight is closed, or if too many callers are already waiting."""
        if self.closed:
            raise Busy(f"{self.config.name} is shutting down")
        if len(self._waiters) >= _limits.WAITING_CALLS:
            raise Busy(f"{_limits.WAITING_CALLS} calls are waiting already; try again")

    def send(self, light: Light, reply: Reply | None, asked: bool) -> None:
        """Schedule a write for a changed light. `reply` is then called with the resulting level."""
        self._asked |= asked
        if reply:
            self._waiters.append((light, reply))
        if len(self.lights) > 1:
            self._report_forced_levels()
        if not self.closed:
            self._request()

    def rewrite(self) -> None:
        self._request()

    def catch_up(self) -> None:
        self.output.catch_up()

    def changed_by_others(self, events: Sequence[Event], result: Result) -> None:
        # Pause writing until the light has handled all the events. Otherwise an intermediate level
        # could reach the hardware.
        paused, self._paused = self._paused, True
        for event in events:
            self.lights[0].handle_outside_event(event)
        self._paused = paused
        self._report(result)
        self._request()

    def outdate(self) -> None:
        self.outdated = True
        self._observer.outdated()

    def lose(self, reason: str) -> None:
        self.lost = True
        self._observer.lost(reason)

    def _report_forced_levels(self) -> None:
        """Tell each light whether it is forced to show a higher level than it wants.

        On a chip with two lights, one light's level can impose a minimum level on the other light.
        """
        for light, level in zip(self.lights, self.output.reachable(self._wanted()), strict=True):
            forced_level = level if level != light.outcome.level else 0
            if forced_level != light.state.forced_level:
                light.handle_event(ForcedLevel(forced_level))

    def _wanted(self) -> Levels:
        return tuple([light.outcome.level for light in self.lights])

    def _write_after(self, event: Event, done: Done) -> None:
        """Send `event` to every light, end any camera flash, write the levels, and call `done`."""

        def write() -> None:
            self._paused = False
            self._request(done)

        self._paused = True
        for light in self.lights:
            light.handle_event(event)
        self._report_forced_levels()
        self.output.end_flash(write)

    def _request(self, done: Done | None = None) -> None:
        self._due = True
        if done:
            self._when_written.append(done)
        self._write_if_due()

    def _write_if_due(self) -> None:
        if self._paused or self._writing or not self._due or self._pause.pending:
            return
        waiters, self._waiters = self._waiters, []
        if easing := [light for light in self.lights if light.outcome.easing]:
            self._waiters = [it for it in waiters if it[0] in easing]
            waiters = [it for it in waiters if it[0] not in easing]
        order = Order(self._wanted(), self._reset, self._asked, self.lights[0].state)
        done = partial(self._written, waiters, self._when_written)
        self._writing, self._when_written = True, []
        self._due = self._reset = self._asked = False
        self._backoff.stop()
        self.output.write(order, done)

    def _written(
        self, waiters: _Waiters, callbacks: list[Done], result: Result | OSError | None
    ) -> None:
        self._writing = False
        if result is None:
            self._waiters[:0], self._when_written[:0] = waiters, callbacks
            self._request()
            return
        if isinstance(result, OSError):
            reason = f"{self.config.name}: the pins can no longer be driven: {result.strerror}"
            _answer(waiters, WriteFailed(reason))
            self.lose(reason)
        else:
            if result.pause_ms:
                self._pause.start(result.pause_ms)
            # The chip will not apply these levels before the time `settled_ns`. Use the wait to
            # start the next write.
            if result.settled_ns:
                self._write_if_due()
            self._report(result)
            _answer(waiters, WriteFailed(result.error) if result.error else None)
        for callback in callbacks:
            callback()
        self._write_if_due()

    def _report(self, result: Result) -> None:
        """Store a write's result in each light, and have the observer publish the changes."""
        self._back_off(result)
        self.result = result
        for light, level in zip(self.lights, result.levels, strict=True):
            light.level, light.failed, light.blanked = level, bool(result.error), result.blanked
            self._observer.prepare(light)
        # Wait until the chip has applied the levels, so that no level is announced before it shows.
        spin_until(result.settled_ns)
        for light in self.lights:
            self._observer.announce(light)

    def _back_off(self, result: Result) -> None:
        """Schedule a retry if the write failed.

        Only the first of a series of failures is logged. The next success is logged too.
        """
        if not result.error:
            if self.result.error:
                self._log(logging.INFO, "writes get through again")
            self._backoff.reset()
            return
        if not self.result.error:
            then = "" if self.closed else f". {self.output.after_failure}"
            self._log(logging.ERROR, result.error + then)
        if not self._writing:
            self._backoff.wait()

    def _log(self, priority: int, message: str) -> None:
        name = self.config.name
        _log.log(priority, "%s: %s", name, message, extra={"WLED_LIGHT": name})


def _answer(waiters: _Waiters, error: RequestError | None) -> None:
    for light, reply in waiters:
        reply(error or light.level)
