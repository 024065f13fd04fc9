"""Gives each light a device in /sys/class/backlight, for as long as the kernel module is loaded.

A write to a device becomes an event. What the daemon reports to it never comes back as one.
"""

import logging
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from wled_daemon._lights.light import Light
from wled_daemon._linux import backlight_module
from wled_daemon._linux.backlight_module import PLATFORM, RAW, Record, WriteNotifier, Written
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._rules.events import DeviceWrite
from wled_daemon._sources.denial import Denial

_log = logging.getLogger(__name__)


class Devices:
    def __init__(self, loop: WatchingLoop, on_unloaded: Callable[[], None]) -> None:
        self._loop = loop
        self._on_unloaded = on_unloaded
        self._denial = Denial(
            loop, "there is no device in /sys/class/backlight; 'wledctl doctor' has the fix"
        )
        self._lights: dict[str, Light] = {}  # Those that have a device.
        self._preferred: str | None = None
        self._sent: dict[str, Record] = {}
        self._notifier: WriteNotifier | None = None
        self._end_watch: Callable[[], None] = lambda: None

    def serves(self, name: str) -> bool:
        return name in self._lights

    def connect(
        self, lights: Mapping[str, Light], awaited: Collection[str], preferred: str | None
    ) -> None:
        """Does nothing if it is connected already, or if there is no module.

        The devices of `awaited` lights stay as they are.
        """
        if self._notifier:
            return
        self._lights, self._sent, self._preferred = {}, {}, preferred
        try:
            self._notifier = WriteNotifier()
            self._notifier.rearm()
            found = {record.name: record for record in backlight_module.fetch()}
            for name in found.keys() - lights.keys() - set(awaited):
                backlight_module.send(Record(name))
        except OSError as error:
            self.pause()
            self._denial.note(error)
            return
        self._denial.note(None)
        for name, light in lights.items():
            if name in found:
                _take_over(light, found[name])
            self._create(light)
        self._end_watch = self._loop.on_urgent(self._notifier.fd, self._on_write)

    def pause(self) -> None:
        """Leave writes with the module until the next `connect`. Levels are still reported."""
        if self._notifier:
            self._end_watch()
            self._notifier.close()
            self._notifier, self._end_watch = None, lambda: None

    def report(self, light: Light) -> None:
        if self._lights.get(light.name) is not light:
            return
        if (record := self._record(light)) != self._sent.get(light.name):
            with suppress(OSError):  # The module is going, which its doorbell will tell.
                backlight_module.send(record)
                self._sent[light.name] = record

    def _create(self, light: Light) -> None:
        try:
            backlight_module.send(self._record(light))
        except OSError as error:
            taken = isinstance(error, FileExistsError)
            reason = "another driver has that name; rename the light" if taken else error.strerror
            _log.warning("/sys/class/backlight/%s cannot be created: %s", light.name, reason)
        else:
            self._lights[light.name] = light

    def _on_write(self) -> None:
        assert self._notifier
        try:
            self._notifier.rearm()
            records = backlight_module.fetch()
        except OSError:
            self.pause()
            self._lights = {}
            self._on_unloaded()
            return
        for record in records:
            if record.written and (light := self._lights.get(record.name)):
                self._sent.pop(light.name, None)
                light.handle_event(_write_in(record, light))
                self.report(light)

    def _record(self, light: Light) -> Record:
        # Desktops take a platform device before a raw one, and GNOME keeps it off level 0.
        kind = PLATFORM if light.name == self._preferred else RAW
        brightness = light.level if light.failed else light.outcome.brightness
        return Record(
            light.name, kind, light.ladder.top, brightness, light.level, light.outcome.bl_power
        )


def _take_over(light: Light, found: Record) -> None:
    """The device has outlived a daemon or a config."""
    # Only a light that `bl_power` has turned off keeps its level in `brightness`.
    kept_level = found.brightness and not found.written & (Written.BRIGHTNESS | Written.EITHER)
    if found.bl_power and kept_level and not light.outcome.target:
        light.handle_event(DeviceWrite(bl_power=found.bl_power))
    if found.written:
        light.handle_event(_write_in(found, light))


def _write_in(record: Record, light: Light) -> DeviceWrite:
    written = record.written
    if written == Written.EITHER:
        power_differs = record.bl_power != light.outcome.bl_power
        written = Written.BL_POWER if power_differs else Written.BRIGHTNESS
    # On another ladder, the device's levels would mean other currents.
    has_level = written & Written.BRIGHTNESS and record.max_brightness == light.ladder.top
    return DeviceWrite(
        record.brightness if has_level else None,
        record.bl_power if written & Written.BL_POWER else None,
    )
