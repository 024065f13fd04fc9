"""Reads the brightness keys of one input device, and repeats a key that is held."""

from collections.abc import Callable
from pathlib import Path

from wled_daemon._linux import inputs
from wled_daemon._linux.inputs import EV_KEY, PRESS, RELEASE, Capabilities
from wled_daemon._loop.loop import Timer, WatchingLoop

_KEY_BRIGHTNESSDOWN, _KEY_BRIGHTNESSUP = 224, 225
_DIRECTIONS = {_KEY_BRIGHTNESSDOWN: -1, _KEY_BRIGHTNESSUP: 1}

_FIRST_REPEAT_MS = 400
_REPEAT_MS = 100

# The callback for a brightness key. Its arguments are the direction (1 or -1) and the time of the
# press, which is None for a repeat. It returns whether the key should keep repeating.
_Step = Callable[[int, float | None], bool]


def find_keyboards() -> list[Capabilities]:
    """Return the input devices that have a brightness key."""
    return [device for device in inputs.input_devices() if inputs.has(device.keys, *_DIRECTIONS)]


class Keyboard:
    """Reads one device's brightness keys, and calls `step` for each press and each repeat.

    `gone` is called when the device is unplugged.

    A timer generates the repeats. The device's own repeat events are ignored, because simple
    buttons send none and keyboards send far too many.
    """

    def __init__(
        self, node: Path, loop: WatchingLoop, step: _Step, gone: Callable[[], None]
    ) -> None:
        """Open the device. Raises OSError."""
        self._device = inputs.InputDevice(node, {EV_KEY: _DIRECTIONS})
        self._step = step
        self._gone = gone
        self._held = 0
        self._timer = Timer(loop, self._repeat)
        self._end_watch = loop.on_readable(self._device.fd, self._read)

    def close(self) -> None:
        self._timer.stop()
        self._end_watch()
        self._device.close()

    def _read(self) -> None:
        try:
            events = self._device.read()
        except OSError:
            self._gone()
            return
        for event in events:
            if event.type != EV_KEY:
                continue
            if event.value == PRESS:
                self._held = event.code
                self._step_and_wait(1000 * event.timestamp(), _FIRST_REPEAT_MS)
            elif event.value == RELEASE and event.code == self._held:
                self._timer.stop()

    def _repeat(self) -> None:
        # Ask the kernel whether the key is still down. The release event may have been lost, in a
        # queue overflow (SYN_DROPPED) or because another program has grabbed the device.
        try:
            down = self._held in self._device.keys_down()
        except OSError:  # The device has been unplugged.
            return
        if down:
            self._step_and_wait(None, _REPEAT_MS)

    def _step_and_wait(self, pressed_ms: float | None, delay_ms: int) -> None:
        # Stop repeating at the top or bottom level, so a jammed button cannot keep the daemon busy.
        if self._step(_DIRECTIONS[self._held], pressed_ms):
            self._timer.start(delay_ms)
        else:
            self._timer.stop()
