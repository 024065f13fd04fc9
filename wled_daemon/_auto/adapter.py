"""The table [ambient]: lets a light sensor choose a light's level."""

from contextlib import suppress

from wled_daemon._auto.governor import Governor
from wled_daemon._config.settings import AmbientConfig
from wled_daemon._errors import Busy
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._rules.ambient import Ambient
from wled_daemon._sources.sensor import Sensor


class Adapter:
    def __init__(self, config: AmbientConfig, governor: Governor, loop: WatchingLoop) -> None:
        self._curve = config.curve
        self._governor = governor
        self._loop = loop
        self._sensor = Sensor(config.sensor, loop, self._read)
        governor.room = Ambient()

    def refresh(self) -> None:
        """The sensor is looked for at every reading."""

    def close(self) -> None:
        self._sensor.close()
        self._governor.room = None
        self._governor.lux = -1.0

    def _read(self, lux: float | None) -> None:
        governor, room, light = self._governor, self._governor.room, self._governor.light
        assert room
        room = room.interrupted() if lux is None else room.reading(lux, self._loop.now_ms())
        governor.room = room
        governor.lux = -1.0 if lux is None or room.lux is None else room.lux
        if lux is not None and (percent := room.percent(self._curve)) is not None:
            level = max(light.ladder.at_percent(percent), 1)
            if level != light.chosen_level:
                with suppress(Busy):  # The next reading tries again.
                    light.adapt(level)
        light.notify()
