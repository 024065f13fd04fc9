"""Applies the policy to one light, whenever something happens or a deadline comes."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from wled_daemon._auto.policy import Rest, Rules, Situation, decide, limits_nothing
from wled_daemon._errors import RequestError
from wled_daemon._lights.light import Cause, Light, Limit, Reply
from wled_daemon._linux.loop import Loop, Timer

if TYPE_CHECKING:
    from wled_daemon._rules.ambient import Ambient

FADE_MS = 500


class Governor:
    """It belongs to a light's name, and so outlives a reload that replaces the light."""

    def __init__(self, light: Light, loop: Loop) -> None:
        self.light = light
        self.situation = Situation(active_ms=loop.now_ms())
        self.lux = -1.0
        self.watched: tuple[str, ...] = ()  # The sources of activity that are open.
        self.on_limit: Callable[[Limit], None] = lambda limit: None
        self.room: Ambient | None = None  # If there is a light sensor.
        self._bookmark: tuple[int | None, Ambient | None] | None = None
        self._loop = loop
        self._rules: Rules | None = None
        self._free = False  # Of any limit, until the next event.
        self._timer = Timer(loop, self._ring)

    def start(self, light: Light, rules: Rules) -> None:
        """A new light gets its limit before its first write, and a running one moves to it."""
        is_new = light.limit_after != self._limit_after
        self.light, self._rules = light, rules
        light.limit_after = self._limit_after
        if is_new:
            light.preset(self._decide())
        else:
            light.restrict(self._decide(), FADE_MS)

    def pause(self) -> None:
        """Until the next `start`, events only change the situation."""
        self._rules = None
        self._timer.stop()

    def activity(self, at_ms: float) -> None:
        self._update(self.situation.activity(at_ms))

    def hold(self, name: str, held: bool) -> None:
        self._update(self.situation.hold(name, held, self._loop.now_ms()))

    def display(self, blanked: bool) -> None:
        self._update(self.situation.display(blanked, self._loop.now_ms()))

    def night(self, number: int | None) -> None:
        self._update(self.situation._replace(night=number), FADE_MS)

    def bookmark(self) -> None:
        """A restore is to undo what the requests until then do to the night's cap and the curve."""
        self._bookmark = self.situation.lifted_night, self.room

    def ask(self, rest: Rest, reply: Reply) -> None:
        """Replies when the chip is there."""
        fade_ms = FADE_MS if rest == "dimmed" else 0
        self._update(self.situation.ask(rest, self._loop.now_ms()), fade_ms)
        if self.light.wanted > self.light.limit.level:
            self._loop.call_later(FADE_MS + 1, partial(self._settle, reply))
        else:
            self._settle(reply)

    def _settle(self, reply: Reply) -> None:
        try:
            self.light.settle(reply)
        except RequestError as error:
            reply(error)

    def _limit_after(self, cause: Cause) -> Limit:
        light, rules = self.light, self._rules
        saved_room = None
        if cause == "restore" and self._bookmark:
            lifted_night, saved_room = self._bookmark
            self.situation = self.situation._replace(lifted_night=lifted_night)
        if self.room and saved_room:
            self.room = saved_room._replace(readings=self.room.readings)
        elif self.room and cause in ("level", "restore") and light.target:
            self.room = self.room.wish(light.ladder.percents[light.target])
        if not rules or self._free:
            return light.limit
        self.situation = self.situation.choice(rules, light.target, cause, self._loop.now_ms())
        return self._decide()

    def _ring(self) -> None:
        self._update(self.situation, FADE_MS)

    def _update(self, situation: Situation, fade_ms: int = 0) -> None:
        self.situation = situation
        if self._rules and (limit := self._decide()) != self.light.limit:
            self.light.restrict(limit, fade_ms)

    def _decide(self) -> Limit:
        assert self._rules
        now_ms = self._loop.now_ms()
        self._free = limits_nothing(self._rules, self.situation)
        limit, due_ms = decide(self._rules, self.situation, self.light.target, now_ms)
        if due_ms is None:
            self._timer.stop()
        else:
            self._timer.start(due_ms - now_ms)
        self.on_limit(limit)
        return limit
