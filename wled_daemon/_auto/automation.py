"""Gives each light a governor, and connects to it the sources that the config names."""

from collections.abc import Callable, Sequence
from typing import Protocol

from wled_daemon._auto.governor import Governor
from wled_daemon._auto.policy import Rules
from wled_daemon._config.settings import AmbientConfig, Config, IdleConfig, NightConfig
from wled_daemon._lights.light import Light, Limit
from wled_daemon._linux.loop import WatchingLoop

# Has the function called with whether idle is inhibited, now and at each change. None ends that.
WatchInhibitors = Callable[[Callable[[bool], None] | None], None]

_Table = IdleConfig | NightConfig | AmbientConfig


class _Feature(Protocol):
    def refresh(self) -> None:
        """After a reload, a resume or a new device: look again at what may have changed."""

    def close(self) -> None:
        """Also takes back what it has told its governor."""


class Automation:
    def __init__(self, loop: WatchingLoop, inhibitors: WatchInhibitors, simulated: bool) -> None:
        self._governors: dict[str, Governor] = {}
        self._loop = loop
        self._inhibitors = inhibitors
        self._simulated = simulated
        self._features: dict[tuple[_Table, Governor], _Feature] = {}

    def governor(self, light: Light) -> Governor:
        if light.name not in self._governors:
            self._governors[light.name] = Governor(light, self._loop)
        return self._governors[light.name]

    def start(self, config: Config, lights: Sequence[Light]) -> None:
        """Before the first write of any new light. A table that has not changed runs on."""
        for governor in self._governors.values():
            governor.pause()
        self._governors = {light.name: self.governor(light) for light in lights}
        tables = [it for it in (config.idle, config.night, config.ambient) if it and lights]
        wanted = [(table, self._governors[table.light or lights[0].name]) for table in tables]

        counting = [governor for table, governor in self._features if _has_idle_times(table)]
        for key in self._features.keys() - wanted:
            self._features.pop(key).close()
        for table, governor in wanted:
            if _has_idle_times(table) and governor not in counting:
                governor.activity(self._loop.now_ms())
            if (table, governor) not in self._features:
                self._features[table, governor] = self._open(table, governor)
        self.refresh()

        for light in lights:
            governor, rules = self._governors[light.name], Rules(light.ladder)
            for table in (table for table, its in wanted if its is governor):
                if isinstance(table, IdleConfig):
                    rules = rules._replace(idle=table)
                elif isinstance(table, NightConfig):
                    rules = rules._replace(night_percent=table.max_percent)
            governor.start(light, rules)

    def refresh(self) -> None:
        for feature in self._features.values():
            feature.refresh()

    def resume(self) -> None:
        """After a suspend, and before the lights come back. Whoever ended it wants to see."""
        self.refresh()
        for governor in self._governors.values():
            governor.activity(self._loop.now_ms())
            governor.light.finish_fade()

    def stop(self) -> None:
        """Nobody will be left to wake a panel, so the last write does."""
        for governor in self._governors.values():
            governor.pause()
            awake = governor.light.limit.awake
            governor.light.preset(Limit(awake, awake))
        while self._features:
            self._features.popitem()[1].close()

    def _open(self, table: _Table, governor: Governor) -> _Feature:
        if isinstance(table, IdleConfig):
            from wled_daemon._auto.idle import Idle

            return Idle(table, governor, self._loop, self._inhibitors, self._simulated)
        if isinstance(table, NightConfig):
            from wled_daemon._sources.clock import Clock

            return Clock(table, self._loop, governor.night)
        from wled_daemon._auto.adapter import Adapter

        return Adapter(table, governor, self._loop)


def _has_idle_times(table: _Table) -> bool:
    return isinstance(table, IdleConfig) and bool(table.first_after_s)
