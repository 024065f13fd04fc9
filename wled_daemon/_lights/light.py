"""One dimmable output: it feeds events to the rules, and carries out what they decide."""

import math
from collections.abc import Callable
from typing import Protocol

from wled_daemon._errors import RequestError
from wled_daemon._lights.store import Store
from wled_daemon._loop.loop import Loop, Timer
from wled_daemon._rules.advance import advance
from wled_daemon._rules.decide import decide
from wled_daemon._rules.events import Ask, Event, Request, Save, Tick
from wled_daemon._rules.state import IdleStage, State

# Called once the write has ended, with the level reached or the reason why there is none.
Reply = Callable[[int | RequestError], None]


class Owner(Protocol):
    """The backlight that the light is a part of."""

    closed: bool
    shared: bool  # Other programs can write to its hardware.

    def admit(self) -> None: ...
    def catch_up(self) -> None: ...
    def send(self, light: "Light", reply: Reply | None, asked: bool) -> None: ...


class Observer(Protocol):
    """Whoever shows the lights to the outside."""

    def will_dim(self, light: "Light") -> None:
        """The reasons for dimming have changed, and the write for that has yet to begin."""

    def prepare(self, light: "Light") -> None:
        """Builds the D-Bus signals while the chip latches. `announce` sends them after that."""

    def announce(self, light: "Light") -> None:
        """After every write, before its replies, and after every event that needs no write."""

    def lost(self, reason: str) -> None:
        """The pins can no longer be driven, so the chip's level is unknown for good."""

    def outdated(self) -> None:
        """A backlight's hardware has other levels now, so it must be claimed anew."""


class Light:
    def __init__(
        self, state: State, owner: Owner, loop: Loop, store: Store, observer: Observer
    ) -> None:
        self.name, self.ladder = state.settings.name, state.settings.ladder
        self.state = state
        self.outcome = decide(state, loop.now_ms())
        self.level = 0  # Where the chip is.
        self.failed = False  # The last write did not get it to where it should be.
        self.blanked = False  # The kernel keeps it dark, whatever its level.
        self.shared = owner.shared
        self.requested_ms = -math.inf  # When another program last made a request.
        self._owner = owner
        self._loop = loop
        self._store = store
        self._observer = observer
        self._timer = Timer(loop, lambda: self.handle_event(Tick()))

    @property
    def dimming(self) -> tuple[str, ...]:
        """The reasons why the light shows less than its target."""
        if self.blanked and self.outcome.level:
            return ("display", *self.outcome.dimming)
        return self.outcome.dimming

    def handle_request(self, event: Event, reply: Reply | None = None) -> None:
        """Handle a caller's request. Raises RequestError, and has then changed nothing."""
        self._owner.admit()
        self.requested_ms = self._loop.now_ms()
        self.handle_event(event, reply, asked=_asks_for_a_level(event))

    def handle_event(self, event: Event, reply: Reply | None = None, asked: bool = False) -> None:
        """Handle an event, after whatever other programs have done to the hardware before it."""
        self._owner.catch_up()
        self._apply(event, reply, asked)

    def handle_outside_event(self, event: Event) -> None:
        """Handle what another program or the kernel has done to the hardware."""
        if isinstance(event, Request):
            self.requested_ms = self._loop.now_ms()
        self._apply(event, None, asked=False)

    def _apply(self, event: Event, reply: Reply | None, asked: bool) -> None:
        now_ms, before = self._loop.now_ms(), self.outcome
        self.state = advance(self.state, event, now_ms)
        self.outcome = outcome = decide(self.state, now_ms)

        if outcome.deadline_ms is None or self._owner.closed:
            self._timer.stop()
        elif outcome.deadline_ms != before.deadline_ms or not self._timer.pending:
            self._timer.start(outcome.deadline_ms - now_ms)
        if outcome.memory != before.memory:
            self._store.remember(self.name, outcome.memory)
        if outcome.dimming != before.dimming:
            self._observer.will_dim(self)
        # The end of an easing needs a write too: replies are waiting for it. So does any request
        # on shared hardware, which may have been reset behind its driver's back.
        moved = outcome.level != before.level or (before.easing and not outcome.easing)
        if reply or moved or (asked and self.shared):
            self._owner.send(self, reply, asked)
        else:
            self._observer.announce(self)


def _asks_for_a_level(request: Event) -> bool:
    """Return whether a request says what is to be shown. Save and Dim may leave all as it is."""
    match request:
        case Save() | Ask(IdleStage.DIMMED):
            return False
    return True
