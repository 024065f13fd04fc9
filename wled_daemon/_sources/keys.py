"""Raises or lowers the lights' levels when a brightness key is pressed on any input device."""

import logging
import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from wled_daemon._config.settings import KeysConfig, LightNames
from wled_daemon._lights.backlights import Backlights
from wled_daemon._linux.inputs import Capabilities
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.events import Key
from wled_daemon._sources.denial import PermissionWarning
from wled_daemon._sources.key_turns import KeyArbiter
from wled_daemon._sources.keyboard import Keyboard, find_keyboards

_log = logging.getLogger(__name__)

_FIRST_REPEAT_MS = 400
_REPEAT_MS = 100
# Some keyboards report a brightness key on two input devices. Presses of one key on different
# devices count as one press if they are less than this far apart.
_SAME_PRESS_MS = 100
_REMEMBERED_PRESSES = 16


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
    """Opens the input devices that have brightness keys, and sends a Key event for each press.

    A timer repeats the key that was pressed last, for as long as it is held.
    """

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
        # The latest presses. Each is a direction, a time, and the devices that have reported it.
        self._presses: deque[tuple[int, float, set[Path]]] = deque(maxlen=_REMEMBERED_PRESSES)
        self._repeat_timer = Timer(loop, self._repeat)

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
        self._repeat_timer.stop()
        while self._keyboards:
            self._keyboards.popitem()[1].close()

    def _scan(self) -> None:
        new = [device for device in find_keyboards() if device.node not in self._keyboards]
        self._denial.open_each(new, self._open)

    def _open(self, device: Capabilities) -> None:
        node = device.node
        pressed, gone = partial(self._press, node), partial(self._gone, node)
        self._keyboards[node] = Keyboard(node, self._loop, pressed, gone)
        _log.info("reading the brightness keys of %s (%s)", node, device.name)

    def _gone(self, node: Path) -> None:
        self._keyboards.pop(node).close()
        self._scan()  # A newly plugged device may already have the same path.

    def _press(self, node: Path, direction: int, at_ms: float) -> None:
        """Handle a press on the device `node`, unless another device has reported that press."""
        for other_direction, other_ms, nodes in self._presses:
            is_same = other_direction == direction and abs(at_ms - other_ms) < _SAME_PRESS_MS
            if is_same and node not in nodes:
                nodes.add(node)
                return
        self._presses.append((direction, at_ms, {node}))
        self._send(direction, at_ms, _FIRST_REPEAT_MS)

    def _repeat(self) -> None:
        direction, _, nodes = self._presses[-1]
        if any(self._keyboards[it].is_down(direction) for it in nodes & self._keyboards.keys()):
            self._send(direction, None, _REPEAT_MS)

    def _send(self, direction: int, pressed_ms: float | None, repeat_ms: int) -> None:
        """Send a key to each light, and schedule a repeat. `pressed_ms` is None for a repeat."""
        repeats = [self._send_to(name, direction, pressed_ms) for name in self._arbiters]
        # Stop repeating at the top or bottom level, so a jammed button cannot keep the daemon busy.
        if any(repeats):
            self._repeat_timer.start(repeat_ms)
        else:
            self._repeat_timer.stop()

    def _send_to(self, name: str, direction: int, pressed_ms: float | None) -> bool:
        """Send a key to one light, and return whether the key should keep repeating."""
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
