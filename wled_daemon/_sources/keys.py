"""Steps a light with the brightness keys of every device that has them."""

import logging
from functools import partial
from pathlib import Path

from wled_daemon._errors import RequestError
from wled_daemon._lights.light import Light
from wled_daemon._linux.hotplug import Denial
from wled_daemon._linux.inputs import Abilities, open_each
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._rules.steps import Step
from wled_daemon._sources.keyboard import Keyboard, find_keyboards

_log = logging.getLogger(__name__)


class Keys:
    def __init__(self, loop: WatchingLoop) -> None:
        self._loop = loop
        self._denial = Denial(
            loop, "its brightness keys do nothing; the daemon needs the group 'input'"
        )
        self._keyboards: dict[Path, Keyboard] = {}
        self._light: Light | None = None
        self._step_percent = 0.0

    def drive(self, light: Light, step_percent: float) -> None:
        """Also opens the devices that have appeared since the last call."""
        self._light, self._step_percent = light, step_percent
        self._scan()

    def stop(self) -> None:
        self._light = None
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
        light = self._light
        assert light
        before = light.target
        try:
            if direction > 0 and not before:
                light.set_power(True, fade_ms=light.fade_ms)
            else:
                step = Step(direction * self._step_percent, in_percent=True)
                light.step(step, fade_ms=light.fade_ms)
        except RequestError:
            return False
        return light.target != before
