"""Gives each light a device in /sys/class/backlight, while this project's kernel module is loaded.

When another program writes to such a device, the light gets an event. The daemon's own updates of
the device cause no event.
"""

import logging
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from wled_daemon._lights.light import Light
from wled_daemon._linux import backlight_module
from wled_daemon._linux.backlight_module import PLATFORM, RAW, Record, WriteNotifier, Written
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._rules.events import DeviceWrite
from wled_daemon._sources.denial import PermissionWarning

_log = logging.getLogger(__name__)


class Devices:
    """Shows each light's level in its device, and passes other programs' writes to the light."""

    def __init__(self, loop: WatchingLoop, on_unloaded: Callable[[], None]) -> None:
        self._loop = loop
        self._on_unloaded = on_unloaded
        self._denial = PermissionWarning(
            loop, "there is no device in /sys/class/backlight; 'wledctl doctor' has the fix"
        )
        self._lights: dict[str, Light] = {}  # The lights that have a device, by name.
        self._preferred: str | None = None
        self._sent: dict[str, Record] = {}
        self._notifier: WriteNotifier | None = None
        self._end_watch: Callable[[], None] = lambda: None

    def serves(self, name: str) -> bool:
        return name in self._lights

    def connect(
        self, lights: Mapping[str, Light], awaited: Collection[str], preferred: str | None
    ) -> None:
        """Create a device for each light, remove stale devices, and start watching for writes.

        Does nothing if already connected, or if the kernel module is not loaded.

        `awaited` names the lights whose hardware is still missing. Their devices are not removed.
        `preferred` names the light that desktops should pick. Its device gets the type "platform".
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
        """Stop handling other programs' writes to the devices.

        The kernel module keeps those writes until `connect` is called. Meanwhile, `report` still
        updates the devices.
        """
        if self._notifier:
            self._end_watch()
            self._notifier.close()
            self._notifier, self._end_watch = None, lambda: None

    def report(self, light: Light) -> None:
        """Update the light's device in /sys/class/backlight, if any of its values has changed."""
        if self._lights.get(light.name) is not light:
            return
        if (record := self._record(light)) != self._sent.get(light.name):
            # An error means that the kernel module is being unloaded. `_on_write` handles that.
            with suppress(OSError):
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
        """Send the lights an event for each write to their /sys/class/backlight devices.

        This method is also called when the kernel module is unloaded.
        """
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
                light.handle_outside_event(_write_in(record, light))
                self.report(light)

    def _record(self, light: Light) -> Record:
        # The preferred light gets the device type "platform". Desktops pick a "platform" device
        # before a "raw" one, and GNOME never lowers a "platform" device to level 0.
        kind = PLATFORM if light.name == self._preferred else RAW
        brightness = light.level if light.failed else light.outcome.brightness
        return Record(
            light.name, kind, light.ladder.top, brightness, light.level, light.outcome.bl_power
        )


def _take_over(light: Light, found: Record) -> None:
    """Take over a /sys/class/backlight device that an earlier daemon or config has left behind.

    The device's `bl_power` (on/off) value is applied to the light. So are any writes to the device
    that no daemon has handled yet.
    """
    # Find out whether the light was turned off through `bl_power`. If it was, the device's
    # `brightness` file still holds a level. If it was turned off any other way, that file holds 0.
    kept_level = found.brightness and not found.written & (Written.BRIGHTNESS | Written.EITHER)
    if found.bl_power and kept_level and not light.outcome.target:
        light.handle_event(DeviceWrite(bl_power=found.bl_power))
    if found.written:
        light.handle_event(_write_in(found, light))


def _write_in(record: Record, light: Light) -> DeviceWrite:
    """Return a DeviceWrite event for the `brightness` and `bl_power` writes in `record`."""
    written = record.written
    if written == Written.EITHER:
        power_differs = record.bl_power != light.outcome.bl_power
        written = Written.BL_POWER if power_differs else Written.BRIGHTNESS
    # Ignore a level that was written while the device had a different max_brightness. On that old
    # scale, the number stood for a different brightness.
    has_level = written & Written.BRIGHTNESS and record.max_brightness == light.ladder.top
    return DeviceWrite(
        record.brightness if has_level else None,
        record.bl_power if written & Written.BL_POWER else None,
    )
