"""Reads the brightness keys of one input device."""

from collections.abc import Callable
from pathlib import Path

from wled_daemon._linux import inputs
from wled_daemon._linux.inputs import EV_KEY, PRESS, Capabilities
from wled_daemon._loop.loop import WatchingLoop

_KEY_BRIGHTNESSDOWN, _KEY_BRIGHTNESSUP = 224, 225
_DIRECTIONS = {_KEY_BRIGHTNESSDOWN: -1, _KEY_BRIGHTNESSUP: 1}


def find_keyboards() -> list[Capabilities]:
    """Return the input devices that have a brightness key."""
    return [device for device in inputs.input_devices() if inputs.has(device.keys, *_DIRECTIONS)]


class Keyboard:
    """Reads one device's brightness keys, and calls `pressed` for each press.

    `pressed` gets the key's direction (1 or -1) and the time of the press. `gone` is called when
    the device is unplugged. The device's own repeat events are ignored, because simple buttons send
    none and keyboards send far too many.
    """

    def __init__(
        self,
        node: Path,
        loop: WatchingLoop,
        pressed: Callable[[int, float], None],
        gone: Callable[[], None],
    ) -> None:
        """Open the device. Raises OSError."""
        self._device = inputs.InputDevice(node, {EV_KEY: _DIRECTIONS})
        self._pressed = pressed
        self._gone = gone
        self._end_watch = loop.on_readable(self._device.fd, self._read)

    def is_down(self, direction: int) -> bool:
        """Ask the kernel whether the key for `direction` is down.

        The events could not tell: a release is lost in a queue overflow (SYN_DROPPED), and while
        another program has grabbed the device.
        """
        try:
            return direction in map(_DIRECTIONS.get, self._device.keys_down())
        except OSError:  # The device has been unplugged.
            return False

    def close(self) -> None:
        self._end_watch()
        self._device.close()

    def _read(self) -> None:
        try:
            events = self._device.read()
        except OSError:
            self._gone()
            return
        for event in events:
            if event.type == EV_KEY and event.value == PRESS:
                self._pressed(_DIRECTIONS[event.code], 1000 * event.timestamp())
