"""Opens the sources that the config asks for, and connects each to its light."""

from functools import partial
from typing import TYPE_CHECKING, Protocol

from wled_daemon._config.settings import AmbientConfig, Config, IdleConfig, NightConfig
from wled_daemon._lights.backlights import Backlights
from wled_daemon._lights.light import Light
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._rules.events import Hold
from wled_daemon._sources.keys import Keys, reads_keys
from wled_daemon._sources.sysfs import Devices

if TYPE_CHECKING:
    from wled_daemon._sources.idle import IdleSources

_Table = IdleConfig | NightConfig | AmbientConfig


class _Source(Protocol):
    def refresh(self) -> None:
        """After a reload, a resume or a new device: look again at what may have changed."""

    def close(self) -> None: ...


class Sources:
    def __init__(
        self, backlights: Backlights, loop: WatchingLoop, simulated: bool, system_bus: bool
    ) -> None:
        self._backlights = backlights
        self._loop = loop
        self._simulated = simulated
        # The module serves one daemon, and the name on the system bus says which.
        self._has_devices = system_bus and not simulated
        self._devices = Devices(loop, self._route_keys)
        self._keys = Keys(backlights, loop)
        self._served: Config | None = None
        self._open: dict[tuple[_Table, str], _Source] = {}  # By table and light.
        self._idle: dict[str, IdleSources] = {}  # By light.

    def configure(self, config: Config) -> None:
        """Before the first write of any new light. A table that has not changed runs on."""
        tables: list[_Table | None] = [config.idle, config.night, config.ambient]
        wanted = [(it, name) for it in tables if it and (name := config.light_of(it))]
        self._close(keep=wanted)
        for table, name in wanted:
            if (table, name) not in self._open:
                self._open[table, name] = self._source_of(table, name)
        for name, idle in self._idle.items():
            idle.follow(self._backlights.lights[name].outcome)
        self.refresh()

    def serve(self, config: Config) -> None:
        """After the first writes: take requests from keys and from /sys/class/backlight."""
        self._served = config
        self._route_keys()

    def pause(self) -> None:
        """The lights are about to be replaced. Writes to their devices wait until `serve`."""
        self._served = None
        self._devices.pause()

    def stop(self) -> None:
        self.pause()
        self._keys.stop()
        self._close(keep=[])

    def refresh(self) -> None:
        self._route_keys()
        for source in self._open.values():
            source.refresh()

    def follow(self, light: Light) -> None:
        """Carry out the parts of its outcome that concern a source."""
        self._devices.report(light)
        if idle := self._idle.get(light.name):
            idle.follow(light.outcome)

    def inhibit(self, held: bool) -> None:
        for name in self._idle:
            self._backlights.tell(name, Hold("inhibitor", held))

    def watched(self, name: str) -> list[str]:
        return self._idle[name].watched if name in self._idle else []

    def _route_keys(self) -> None:
        """A brightness key is answered here, or by the desktop through the light's device."""
        if not (config := self._served):
            return
        name = config.light_of(config.keys)
        if self._has_devices:
            self._devices.connect(self._backlights.lights, name)
        if name and reads_keys(config.keys, self._simulated, self._devices.serves(name)):
            self._keys.drive(name, config.keys.step_percent)
        else:
            self._keys.stop()

    def _close(self, keep: list[tuple[_Table, str]]) -> None:
        for table, name in self._open.keys() - keep:
            self._open.pop((table, name)).close()
            if isinstance(table, IdleConfig):
                del self._idle[name]

    def _source_of(self, table: _Table, name: str) -> _Source:
        """Most configs need none of these imports, and a slow board would feel them at boot."""
        tell = partial(self._backlights.tell, name)
        if isinstance(table, IdleConfig):
            from wled_daemon._sources.idle import IdleSources

            self._idle[name] = IdleSources(table, self._loop, tell, self._simulated)
            return self._idle[name]
        if isinstance(table, NightConfig):
            from wled_daemon._sources.clock import Clock

            return Clock(table, self._loop, tell)
        from wled_daemon._sources.sensor import Sensor

        return Sensor(table.sensor, self._loop, tell)
