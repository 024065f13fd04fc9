"""Raises or lowers a light's level when a brightness key is pressed on any input device."""

import logging
import math
from functools import partial
from pathlib import Path

from wled_daemon._config.settings import KeysConfig
from wled_daemon._lights.backlights import Backlights
from wled_daemon._linux.inputs import Capabilities
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._rules.events import Key
from wled_daemon._sources.denial import PermissionWarning
from wled_daemon._sources.key_turns import KeyArbiter
from wled_daemon._sources.keyboard import Keyboard, find_keyboards

_log = logging.getLogger(__name__)


def reads_keys(config: KeysConfig, simulated: bool, has_device: bool) -> bool:
    """Return whether the daemon itself handles the brightness keys.

    `has_device` is true if this project's kernel module provides a /sys/class/backlight device for
    the light. A desktop can then handle the keys, by writing to that device.
    """
    if config.enabled == "auto":
        return not simulated and not has_device
    return config.enabled == "true"


class Keys:
    """Opens the input devices that have brightness keys, and sends a Key event for each press."""

    def __init__(self, backlights: Backlights, loop: WatchingLoop) -> None:
        self._backlights = backlights
        self._loop = loop
        self._denial = PermissionWarning(
            loop, "its brightness keys do nothing; the daemon needs the group 'input'"
        )
        self._keyboards: dict[Path, Keyboard] = {}
        self._light = ""
        self._config = KeysConfig()
        self._turns = KeyArbiter(loop, self._requested_ms, self._step)

    def drive(self, light: str, config: KeysConfig) -> None:
        """Make the keys control `light`, and open any input devices that have newly appeared."""
        self._light, self._config = light, config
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
        light = self._backlights.lights.get(self._light)
        if not (light and light.shared and self._config.enabled == "auto"):
            return self._step(direction)
        if pressed_ms is None:
            return self._turns.repeat(direction)
        return self._turns.press(direction, pressed_ms)

    def _requested_ms(self) -> float:
        light = self._backlights.lights.get(self._light)
        return light.requested_ms if light else -math.inf

    def _step(self, direction: int) -> bool:
        """Step the light up or down, and return whether its level changed."""
        if not (light := self._backlights.lights.get(self._light)):
            return False
        before = light.outcome.awake_level
        light.handle_event(Key(direction * self._config.step_percent), asked=True)
        return light.outcome.awake_level != before
