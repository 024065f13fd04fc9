"""Raises or lowers the lights' levels when a brightness key is pressed on any input device."""

import logging
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from wled_daemon._config.settings import KeysConfig, LightNames
from wled_daemon._lights.backlights import Backlights
from wled_daemon._linux.inputs import Capabilities
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._rules.events import Key
from wled_daemon._sources.denial import PermissionWarning
from wled_daemon._sources.key_turns import KeyArbiter
from wled_daemon._sources.keyboard import Keyboard, find_keyboards

_log = logging.getLogger(__name__)


def reads_keys(config: KeysConfig, simulated: bool, has_devices: Sequence[bool]) -> bool:
    """Return whether the daemon itself handles the brightness keys.

    `has_devices` says, for each light of the keys, whether this project's kernel module gives it a
    device in /sys/class/backlight. A desktop can handle the keys by writing to such a device, but
    it writes to only one.
    """
    if config.enabled == "auto":
        return not simulated and list(has_devices) != [True]
    return config.enabled == "true"


class Keys:
    """Opens the input devices that have brightness keys, and sends a Key event for each press."""

    def __init__(
        self, backlights: Backlights, loop: WatchingLoop, has_device: Callable[[str], bool]
    ) -> None:
        self._backlights = backlights
        self._loop = loop
        self._has_device = has_device
        self._denial = PermissionWarning(
            loop, "its brightness keys do nothing; the daemon needs the group 'input'"
        )
        self._keyboards: dict[Path, Keyboard] = {}
        self._config = KeysConfig()
        self._arbiters: dict[str, KeyArbiter] = {}  # One for each light that the keys control.

    def drive(self, lights: LightNames, config: KeysConfig) -> None:
        """Make the keys control `lights`, and open any input devices that have newly appeared."""
        self._config = config
        self._arbiters = {
            name: self._arbiters.get(name)
            or KeyArbiter(self._loop, partial(self._requested_ms, name), partial(self._step, name))
            for name in lights
        }
        self._scan()

    def stop(self) -> None:
        self._denial.note(None)
        while self._keyboards:
            self._keyboards.popitem()[1].close()

    def _scan(self) -> None:
        new = [device for device in find_keyboards() if device.node not in self._keyboards]
        self._denial.open_each(new, self._open)

    def _open(self, device: Capabilities) -> None:
        node = device.node
        self._keyboards[node] = Keyboard(node, self._loop, self._key, partial(self._gone, node))
        _log.info("reading the brightness keys of %s (%s)", node, device.name)

    def _gone(self, node: Path) -> None:
        self._keyboards.pop(node).close()
        self._scan()  # A newly plugged device may already have the same path.

    def _key(self, direction: int, pressed_ms: float | None) -> bool:
        """Handle a brightness key, and return whether the key should keep repeating.

        `pressed_ms` is the time of the press, or None for a repeat of a held key.
        """
        moved = [self._key_for(name, direction, pressed_ms) for name in self._arbiters]
        return any(moved)

    def _key_for(self, name: str, direction: int, pressed_ms: float | None) -> bool:
        light = self._backlights.lights.get(name)
        desktop_can_write = light and (light.shared or self._has_device(name))
        if not (desktop_can_write and self._config.enabled == "auto"):
            return self._step(name, direction)
        if pressed_ms is None:
            return self._arbiters[name].repeat(direction)
        return self._arbiters[name].press(direction, pressed_ms)

    def _requested_ms(self, name: str) -> float:
        light = self._backlights.lights.get(name)
        return light.requested_ms if light else -math.inf

    def _step(self, name: str, direction: int) -> bool:
        """Step a light up or down, and return whether its level changed."""
        if not (light := self._backlights.lights.get(name)):
            return False
        before = light.outcome.awake_level
        light.handle_event(Key(direction * self._config.step_percent), asked=True)
        return light.outcome.awake_level != before
