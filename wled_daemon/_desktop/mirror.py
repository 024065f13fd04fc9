"""Keeps one light and its device in /sys/class/backlight in step."""

import logging
from contextlib import suppress

from wled_daemon._errors import RequestError
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light
from wled_daemon._linux import backlight_module
from wled_daemon._linux.backlight_module import Record

_log = logging.getLogger(__name__)


class Mirror:
    """`actual_brightness` is where the chip is, and `brightness` is where it is heading.

    So a slider stays where it was put while the chip catches up. A report is not a write, and
    never comes back as a request. Idle dimming shows only in `actual_brightness`, so that a tool
    which reads `brightness` and adds a step starts from the chosen level.
    """

    def __init__(self, light: Light, backlight: Backlight, preferred: bool) -> None:
        self.light = light
        self.exists = False
        self._backlight = backlight
        # Desktops take a platform device before a raw one, and GNOME keeps it off level 0.
        self._type = backlight_module.PLATFORM if preferred else backlight_module.RAW
        self._blanked: Record | None = None  # The device, while its bl_power keeps the light off.
        self._sent: Record | None = None
        self._asked: int | None = None  # Through the device, for as long as that is the target.

    def open(self, found: Record | None) -> None:
        """Create the device, or take it over as it was `found`."""
        # On another ladder, the old device's levels would mean other currents.
        if found and found.max_brightness == self.light.ladder.top:
            self._blanked = found if found.bl_power else None
            if found.written:
                self.obey(found)
        try:
            backlight_module.send(self._record())
        except OSError as error:
            name, taken = self.light.name, isinstance(error, FileExistsError)
            reason = "another driver has that name; rename the light" if taken else error.strerror
            _log.warning("/sys/class/backlight/%s cannot be created: %s", name, reason)
        else:
            self.exists = True
            self.light.watchers.append(self.report)

    def close(self) -> None:
        """The device stays."""
        if self.exists:
            self.light.watchers.remove(self.report)
            self.exists = False

    def obey(self, written: Record) -> None:
        self._sent = None
        self._blanked = written if written.bl_power else None
        with suppress(RequestError):  # The report then puts the slider back.
            if self._blanked:
                self.light.set_power(False)
            else:
                self._set(written.brightness)
        self.report()

    def report(self) -> None:
        if self.exists and (record := self._record()) != self._sent:
            with suppress(OSError):  # The module is going, which its doorbell will tell.
                backlight_module.send(record)
                self._sent = record

    def _set(self, level: int) -> None:
        """A tool that writes back a lowered level, as it has read it, has not chosen that."""
        light = self.light
        if light.limit.level < light.awake_target and level == light.level != light.awake_target:
            return
        if level == light.limit.awake < light.chosen_level:
            light.set_power(True, fade_ms=light.fade_ms)
        else:
            light.set(level, fade_ms=light.fade_ms)
        self._asked = light.target

    def _record(self) -> Record:
        light = self.light
        if light.target:
            self._blanked = None  # It was turned on by another route.
        if self._blanked:
            brightness, power = self._blanked.brightness, self._blanked.bl_power
        else:
            brightness, power = self._heading(), 0
        return Record(light.name, self._type, light.ladder.top, brightness, light.level, power)

    def _heading(self) -> int:
        light = self.light
        if light.target != self._asked:
            self._asked = None
        if light.level == light.target or self._backlight.result.error:
            return light.level
        # A tool adds its step to this. From the far end of another's fade, up could be darker.
        if light.gliding and self._asked is None and light.limit.level == light.limit.awake:
            return light.level
        on_its_way = light.wanted != light.target
        return light.awake_target if on_its_way else self._backlight.shown(light)
