"""One dimmable output: what was asked of it, and where the chip is."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from wled_daemon import _limits
from wled_daemon._chips.ladder import Ladder
from wled_daemon._errors import InvalidValue, RequestError
from wled_daemon._lights.fade import Fade
from wled_daemon._linux.loop import Loop
from wled_daemon._rules import steps
from wled_daemon._rules.steps import Step, StepHistory

# Called once the write has ended, with the level reached or the reason why there is none. A
# request with a fade is answered at once, with its target.
Reply = Callable[[int | RequestError], None]


class Choice(NamedTuple):
    """What the user last asked for. A current means the same on any chip and under any cap."""

    current_ma: float  # Never 0: it is what the light comes back to.
    powered: bool = True


class Limit(NamedTuple):
    """The most that a light may show, whatever its target. Automatic brightness sets it."""

    level: int
    awake: int  # What it would be after some activity.
    reasons: tuple[str, ...] = ()  # Why `level` is below the target, if it is.


# Why the choice has changed: a request for a level, for the power or for a remembered choice, or
# the light sensor.
Cause = Literal["level", "power", "restore", "sensor"]


class Owner(Protocol):
    def admit(self) -> None: ...
    def send(self, light: "Light", reply: Reply | None = None) -> None: ...
    def shown(self, light: "Light") -> int: ...


class Light:
    """A request raises RequestError if it is refused, and has then changed nothing."""

    def __init__(
        self, name: str, ladder: Ladder, choice: Choice, fade_ms: int, owner: Owner, loop: Loop
    ) -> None:
        self.name = name
        self.ladder = ladder
        self.choice = choice
        self.fade_ms = fade_ms  # For keys and sliders, which cannot name a length themselves.
        self.level = 0  # Where the chip is.
        self.target = self.chosen_level if choice.powered else 0
        self.limit = Limit(ladder.top, ladder.top)
        # Called after every write, before its replies, and when a fade starts.
        self.watchers: list[Callable[[], None]] = []
        # Called shortly before them, while the chip is still latching. It must tell nobody.
        self.prepare: Callable[[], None] = lambda: None
        self.on_choice: Callable[[Choice], None] = lambda choice: None
        # Called when the target has been set, and before the light moves.
        self.limit_after: Callable[[Cause], Limit] = lambda cause: self.limit
        self._owner = owner
        # These two history the target and the limit during a fade.
        self._aim = Fade(ladder, loop, self.target, self._send)
        self._ceiling = Fade(ladder, loop, ladder.top, self._send)
        self._history: StepHistory | None = None  # If the last request was a step.

    @property
    def chosen_level(self) -> int:
        """Where the light goes when it is turned on."""
        return self.ladder.at_current(self.choice.current_ma)

    @property
    def wanted(self) -> int:
        """What to show now."""
        return min(self._aim.level, self._ceiling.level)

    @property
    def awake_target(self) -> int:
        """The target under a limit that activity does not lift."""
        return min(self.target, self.limit.awake)

    @property
    def gliding(self) -> bool:
        """Whether it is in a fade that was not a step."""
        return self._aim.level != self.target and not self._history

    def set(self, level: int, reply: Reply | None = None, fade_ms: int = 0) -> None:
        self._change("level", self._choosing(level), reply, fade_ms)

    def set_power(self, on: bool, reply: Reply | None = None, fade_ms: int = 0) -> None:
        self._change("power", self.choice._replace(powered=on), reply, fade_ms)

    def restore(self, choice: Choice, reply: Reply | None = None) -> None:
        self._change("restore", choice, reply, 0)

    def adapt(self, level: int) -> None:
        """For the sensor, and for a saved level that comes late. Neither turns a light on."""
        choice = self._choosing(level)._replace(powered=self.choice.powered)
        if choice.powered:
            self._change("sensor", choice, None, self.fade_ms)
        else:
            self.choice = choice
            self.on_choice(choice)

    def step(
        self,
        step: Step,
        reply: Reply | None = None,
        fade_ms: int = 0,
        min_level: int = 0,
        ladder: Ladder | None = None,
    ) -> None:
        """`ladder` is the light's own with another curve."""
        ladder, start = ladder or self.ladder, self.awake_target
        # What is shown, or would be if the light were not dimmed.
        shown = max(self._owner.shown(self), min(self._aim.level, self.limit.awake))
        lifted = shown if self._aim.level == self.target else 0
        history = steps.take(ladder, start, step, self._history, min_level, lifted)
        if self.gliding and step.amount and step.amount * (history.place.level - shown) <= 0:
            history = steps.take(ladder, shown, step, None, min_level)
        if history.place.level == start < self.target:  # It has not moved, so the choice stands.
            self.set_power(True, reply, fade_ms)
        else:
            self._change("level", self._choosing(history.place.level), reply, fade_ms, history)

    def restrict(self, limit: Limit, fade_ms: int = 0) -> None:
        before, start, self.limit = self.limit, self.wanted, limit
        if limit.level != before.level:
            # Only the part of the way that shows is worth a fade.
            if fade_ms and min(limit.level, self._aim.level) != start:
                self._ceiling.start(start, limit.level, fade_ms)
            else:
                self._ceiling.jump(limit.level)
                if self.wanted != start:
                    self._send()
        self.notify()

    def preset(self, limit: Limit) -> None:
        """Like `restrict`, for the next write, which someone else asks for."""
        self.limit = limit
        self._ceiling.jump(limit.level)

    def settle(self, reply: Reply) -> None:
        """Reply when the chip is at what is wanted now."""
        self._owner.admit()
        self._owner.send(self, reply)

    def finish_fade(self) -> None:
        self._aim.jump(self.target)
        self._ceiling.jump(self.limit.level)

    def notify(self) -> None:
        for watcher in self.watchers:
            watcher()

    def _choosing(self, level: int) -> Choice:
        ma = self.ladder.currents_ma[self.ladder.checked(level)]
        return Choice(ma or self.choice.current_ma, powered=level > 0)

    def _change(
        self,
        cause: Cause,
        choice: Choice,
        reply: Reply | None,
        fade_ms: int,
        history: StepHistory | None = None,
    ) -> None:
        if fade_ms > _limits.FADE_MS:
            raise InvalidValue(f"a fade lasts at most {_limits.FADE_MS} ms, not {fade_ms}")
        self._owner.admit()
        start = self._owner.shown(self) if fade_ms else None
        self.choice, self._history = choice, history
        self.target = self.chosen_level if choice.powered else 0
        self.on_choice(choice)
        self.preset(self.limit_after(cause))
        if start is None or start == self.target:
            self._aim.jump(self.target)
            self._owner.send(self, None if fade_ms else reply)
        else:
            self._aim.start(start, self.target, fade_ms)
        if fade_ms:
            self.notify()
            if reply:
                reply(self.target)

    def _send(self) -> None:
        self._owner.send(self)
