"""Steps a light with the brightness keys of every device that has them."""

import logging
from functools import partial
from pathlib import Path

from wled_daemon._config.settings import KeysConfig
from wled_daemon._lights.backlights import Backlights
from wled_daemon._linux.hotplug import Denial
from wled_daemon._linux.inputs import Abilities, open_each
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._rules.events import Key
from wled_daemon._sources.keyboard import Keyboard, find_keyboards

_log = logging.getLogger(__name__)


def reads_keys(config: KeysConfig, simulated: bool, has_device: bool) -> bool:
    """Whether the daemon does. `has_device`: the keys' light is in /sys/class/backlight."""
    if config.enabled == "auto":
        return not simulated and not has_device
    return config.enabled == "true"


class Keys:
    def __init__(self, backlights: Backlights, loop: WatchingLoop) -> None:
        self._backlights = backlights
        self._loop = loop
        self._denial = Denial(
            loop, "its brightness keys do nothing; the daemon needs the group 'input'"
        )
        self._keyboards: dict[Path, Keyboard] = {}
        self._light = ""
        self._step_percent = 0.0

    def drive(self, light: str, step_percent: float) -> None:
        """Also opens the devices that have appeared since the last call."""
        self._light, self._step_percent = light, step_percent
        self._scan()

    def stop(self) -> None:
        self._denial.note(None)
        while self._keyboards:
            self._keyboards.popitem()[1].close()

    def _scan(self) -> None:
        new = [device for device in find_keyboards() if device.node not in self._keyboards]
        self._denial.note(open_each(new, self._open))

    def _open(self, device: Abilities) -> None:
        node = device.node
        self._keyboards[node] = Keyboard(node, self._loop, self._step, partial(self._gone, node))
        _log.info("reading the brightness keys of %s (%s)", node, device.name)

    def _gone(self, node: Path) -> None:
        self._keyboards.pop(node).close()
        self._scan()  # Another device may have its number already.

    def _step(self, direction: int) -> bool:
        if not (light := self._backlights.lights.get(self._light)):
            return False
        before = light.outcome.awake
        light.tell(Key(direction * self._step_percent))
        return light.outcome.awake != before
