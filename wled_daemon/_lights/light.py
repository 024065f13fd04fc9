"""Connects one light to the package `_rules`, whose functions decide the level to show."""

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

# The callback that answers a request. It gets the light's level after the write, or an error.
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
        """Called when a light's reasons for dimming change, before the new level is written."""

    def prepare(self, light: "Light") -> None:
        """Build the D-Bus signals for `announce` in advance, while the chip is applying a level."""

    def announce(self, light: "Light") -> None:
        """Publish the light's state.

        Called after every write, before the waiting callers get their replies. Also called after
        every event that needs no write.
        """

    def lost(self, reason: str) -> None:
        """Called when a chip's pins can no longer be driven. The chip's level is then unknown."""

    def outdated(self) -> None:
        """Called when a backlight's brightness range has changed.

        The daemon must then release the backlight's hardware and claim it again.
        """


class Light:
    """One dimmable light. It passes events to `_rules`, and applies the level decided there."""

    def __init__(
        self, state: State, owner: Owner, loop: Loop, store: Store, observer: Observer
    ) -> None:
        self.name, self.ladder = state.settings.name, state.settings.ladder
        self.state = state
        self.outcome = decide(state, loop.now_ms())
        self.level = 0  # The level that the hardware shows.
        self.failed = False  # Whether the last write has failed.
        # Whether the kernel is keeping the panel dark, such as while the display is blanked.
        self.blanked = False
        self.shared = owner.shared
        # The time at which another program last made a request to this light.
        self.requested_ms = -math.inf
        self._owner = owner
        self._loop = loop
        self._store = store
        self._observer = observer
        self._timer = Timer(loop, lambda: self.handle_event(Tick()))

    @property
    def dimming(self) -> tuple[str, ...]:
        """Why the light shows less than its chosen level, such as "idle" or "night"."""
        if self.blanked and self.outcome.level:
            return ("display", *self.outcome.dimming)
        return self.outcome.dimming

    def handle_request(self, event: Event, reply: Reply | None = None) -> None:
        """Handle a caller's request. A refused request raises RequestError and changes no level."""
        self._owner.admit()
        self.requested_ms = self._loop.now_ms()
        self.handle_event(event, reply, asked=_asks_for_a_level(event))

    def handle_event(self, event: Event, reply: Reply | None = None, asked: bool = False) -> None:
        """Read any changes that other programs made to the hardware, and then handle `event`."""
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
        # Write if the level has changed. Also write at the end of an easing (a short fade into or
        # out of dimming), because callers get their replies only after that write. If other
        # programs share the hardware, write even an unchanged level on request: firmware may have
        # reset the panel.
        moved = outcome.level != before.level or (before.easing and not outcome.easing)
        if reply or moved or (asked and self.shared):
            self._owner.send(self, reply, asked)
        else:
            self._observer.announce(self)


def _asks_for_a_level(request: Event) -> bool:
    """Return whether a request should cause a write even if the level stays the same.

    That is true of every request except the D-Bus methods Save and Dim.
    """
    match request:
        case Save() | Ask(IdleStage.DIMMED):
            return False
    return True
