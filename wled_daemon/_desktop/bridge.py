"""Gives each light a device in /sys/class/backlight, for as long as the kernel module is loaded."""

from collections.abc import Callable, Sequence

from wled_daemon._desktop.mirror import Mirror
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light
from wled_daemon._linux import backlight_module
from wled_daemon._linux.hotplug import Denial
from wled_daemon._linux.loop import WatchingLoop


class Bridge:
    def __init__(self, loop: WatchingLoop, on_unloaded: Callable[[], None]) -> None:
        self._loop = loop
        self._on_unloaded = on_unloaded
        self._denial = Denial(
            loop, "there is no device in /sys/class/backlight; 'wledctl doctor' has the fix"
        )
        self._mirrors: dict[str, Mirror] = {}
        self._doorbell: backlight_module.Doorbell | None = None
        self._end_watch: Callable[[], None] = lambda: None

    def serves(self, light: Light) -> bool:
        return light.name in self._mirrors and self._mirrors[light.name].exists

    def connect(self, backlights: Sequence[Backlight], preferred: Light | None) -> None:
        """Does nothing if it is connected already, or if there is no module."""
        if self._doorbell:
            return
        self._close_mirrors()
        mirrors = {
            light.name: Mirror(light, backlight, light is preferred)
            for backlight in backlights
            for light in backlight.lights
        }
        try:
            self._doorbell = backlight_module.Doorbell()
            self._doorbell.rearm()
            found = {record.name: record for record in backlight_module.fetch()}
            for name in found.keys() - mirrors.keys():
                backlight_module.send(backlight_module.Record(name))
        except OSError as error:
            self.pause()
            self._denial.note(error)
            return
        self._denial.note(None)
        self._mirrors = mirrors
        for name, mirror in mirrors.items():
            mirror.open(found.get(name))
        self._end_watch = self._loop.on_urgent(self._doorbell.fd, self._rung)

    def pause(self) -> None:
        """Leave writes with the module until the next `connect`. Levels are still reported."""
        if self._doorbell:
            self._end_watch()
            self._doorbell.close()
            self._doorbell, self._end_watch = None, lambda: None

    def _rung(self) -> None:
        assert self._doorbell
        try:
            self._doorbell.rearm()
            records = backlight_module.fetch()
        except OSError:
            self.pause()
            self._close_mirrors()
            self._on_unloaded()
            return
        for record in records:
            if record.written and record.name in self._mirrors:
                self._mirrors[record.name].obey(record)

    def _close_mirrors(self) -> None:
        while self._mirrors:
            self._mirrors.popitem()[1].close()
