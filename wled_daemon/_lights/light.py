"""One dimmable output: what was asked of it, and where the chip is."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from wled_daemon import _limits
from wled_daemon._chips.ladder import Ladder
from wled_daemon._errors import InvalidValue, RequestError
from wled_daemon._lights.fade import Fade
from wled_daemon._lights.loop import Loop

# Called once the write has ended, with the level reached or the reason why there is none.
Reply = Callable[[int | RequestError], None]


class Choice(NamedTuple):
    """What the user last asked for. A current means the same on any chip and under any cap."""

    current_ma: float  # Never 0: it is what the light comes back to.
    powered: bool = True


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
        self.wanted = self.target  # What to show now. It trails the target during a fade.
        # Called after every write, before its replies, and when a fade starts.
        self.watchers: list[Callable[[], None]] = []
        self.on_choice: Callable[[Choice], None] = lambda choice: None
        self._owner = owner
        self._fade = Fade(ladder, loop, self._show)

    @property
    def chosen_level(self) -> int:
        """Where the light goes when it is turned on."""
        return self.ladder.at_current(self.choice.current_ma)

    def set(self, level: int, reply: Reply | None = None) -> None:
        self._aim(level, self._choosing(level))
        self._jump(reply)

    def set_power(self, on: bool, reply: Reply | None = None) -> None:
        self._aim(self.chosen_level if on else 0, self.choice._replace(powered=on))
        self._jump(reply)

    def fade(self, level: int, length_ms: int) -> None:
        if length_ms > _limits.FADE_MS:
            raise InvalidValue(f"a fade lasts at most {_limits.FADE_MS} ms, not {length_ms}")
        start = self._owner.shown(self)
        self._aim(level, self._choosing(level))
        if start == level:
            self._jump()
        else:
            self._fade.start(start, level, length_ms)
        self.notify()

    def after_step(self, levels: int) -> int:
        """The level that is so many levels from the newest target."""
        return self.ladder.step(self._step_base(levels), levels)

    def after_step_percent(self, percent: float) -> int:
        return self.ladder.step_percent(self._step_base(percent), percent)

    def finish_fade(self) -> None:
        self._fade.stop()
        self.wanted = self.target

    def notify(self) -> None:
        for watcher in self.watchers:
            watcher()

    def _step_base(self, direction: float) -> int:
        # The other light may have lifted this one, and a step up should still be seen.
        if direction > 0 and self.wanted == self.target:
            return self._owner.shown(self)
        return self.target

    def _choosing(self, level: int) -> Choice:
        ma = self.ladder.currents_ma[self.ladder.checked(level)]
        return Choice(ma or self.choice.current_ma, powered=level > 0)

    def _aim(self, level: int, choice: Choice) -> None:
        self._owner.admit()
        self.target = level
        self.choice = choice
        self.on_choice(choice)

    def _jump(self, reply: Reply | None = None) -> None:
        self.finish_fade()
        self._owner.send(self, reply)

    def _show(self, level: int) -> None:
        self.wanted = level
        self._owner.send(self)
