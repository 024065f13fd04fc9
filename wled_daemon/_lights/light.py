"""Connects one light to the rules."""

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

# A caller's callback. It gets the level that the write has reached, or the reason for its failure.
Reply = Callable[[int | RequestError], None]


class Owner(Protocol):
    """The backlight that the light is a part of."""

    closed: bool
    shared: bool  # Whether other programs can write to the backlight's hardware.

    def admit(self) -> None: ...
    def catch_up(self) -> None: ...
    def send(self, light: "Light", reply: Reply | None, asked: bool) -> None: ...


class Observer(Protocol):
    """Receives the lights' changes, to pass them on to D-Bus and elsewhere."""

    def will_dim(self, light: "Light") -> None:
        """Called when a light's reasons for dimming have changed, before the write for that."""

    def prepare(self, light: "Light") -> None:
        """Build the light's D-Bus signals while the chip latches, for `announce` to send."""

    def announce(self, light: "Light") -> None:
        """Publish the light's state.

        Called after every write, before its callers are answered, and after every other event.
        """

    def lost(self, reason: str) -> None:
        """Called when a chip's pins can no longer be driven, so its level is unknown for good."""

    def outdated(self) -> None:
        """Called when a backlight's hardware has another range, and must be claimed anew."""


class Light:
    """One dimmable light. It feeds events to the rules, and carries out what they decide."""

    def __init__(
        self, state: State, owner: Owner, loop: Loop, store: Store, observer: Observer
    ) -> None:
        self.name, self.ladder = state.settings.name, state.settings.ladder
        self.state = state
        self.outcome = decide(state, loop.now_ms())
        self.level = 0  # The level that the hardware shows.
        self.failed = False  # Whether the last write has failed.
        self.blanked = False  # Whether the kernel keeps the panel dark, as for a blanked display.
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
        if self.shared:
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
        # A write is due if the level has moved, and at the end of an easing, which callers wait
        # for. On shared hardware every request writes, since firmware may have reset the panel.
        moved = outcome.level != before.level or (before.easing and not outcome.easing)
        if reply or moved or (asked and self.shared):
            self._owner.send(self, reply, asked)
        else:
            self._observer.announce(self)


def _asks_for_a_level(request: Event) -> bool:
    """Return whether a request should write even if the level stays. Save and Dim need not."""
    match request:
        case Save() | Ask(IdleStage.DIMMED):
            return False
    return True
