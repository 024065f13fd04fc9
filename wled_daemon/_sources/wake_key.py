"""Presses the wake key, which tells a desktop of a touch that the daemon has swallowed.

The key is KEY_WAKEUP, on an input device that has no other key. _service/wake_key_device.py creates
that device. The daemon only writes to the device's event node, where the kernel drops any key that
the device lacks.
"""

import logging

from wled_daemon._linux import inputs
from wled_daemon._linux.inputs import EV_KEY, PRESS, RELEASE, InputDevice
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.events import EventHandler, WakeKeyFound, WakeKeyPressed
from wled_daemon._sources.input_kinds import KEY_WAKEUP, is_wake_key

_log = logging.getLogger(__name__)

# Warn once the key has been missing for this long. Its device is created after the daemon's start.
_WARN_AFTER_MS = 30_000
_MISSING = (
    "idle.wake_desktop: the wake key is missing or cannot be pressed, so the desktop is not woken;"
    " 'wledctl doctor' has the fix"
)


class WakeKey:
    """Keeps the wake key's device open, and reports whether the key can be pressed."""

    def __init__(self, loop: WatchingLoop, on_event: EventHandler) -> None:
        self._loop = loop
        self._on_event = on_event
        self._device: InputDevice | None = None
        self._warning = Timer(loop, lambda: _log.warning(_MISSING))
        self._warning.start(_WARN_AFTER_MS)

    def refresh(self) -> None:
        """Open the device if it has appeared, or if a new one has replaced it."""
        self._write()  # An empty write finds out whether the device is still there.
        if not self._device and (device := _open()):
            self._device = device
            self._warning.stop()
        self._on_event(WakeKeyFound(self._device is not None))

    def press(self) -> None:
        """Press and release the key, once the loop has dealt with the write that wakes a light."""
        self._on_event(WakeKeyPressed())
        self._loop.post(self._press)

    def close(self) -> None:
        self._warning.stop()
        if self._device:
            self._device.close()
            self._device = None

    def _press(self) -> None:
        for value in (PRESS, RELEASE):
            self._write((EV_KEY, KEY_WAKEUP, value))

    def _write(self, *events: tuple[int, int, int]) -> None:
        try:
            if self._device:
                self._device.write(*events)
        except OSError:
            self.close()
            self._warning.start(_WARN_AFTER_MS)
            self._on_event(WakeKeyFound(False))


def _open() -> InputDevice | None:
    """Open the wake key's device. Return None if it is missing, or if we may not write to it."""
    for capabilities in filter(is_wake_key, inputs.input_devices()):
        try:
            device = InputDevice(capabilities.node, {})
        except OSError:
            continue
        if device.writable:
            return device
        device.close()
    return None
