"""Chooses who answers a brightness key: the daemon, or the desktop through the backlight device."""

from collections.abc import Sequence

from wled_daemon._config.settings import KeysConfig
from wled_daemon._desktop.bridge import Bridge
from wled_daemon._lights.backlight import Backlight
from wled_daemon._linux.loop import WatchingLoop
from wled_daemon._sources.keys import Keys


def reads_keys(config: KeysConfig, simulated: bool, has_device: bool) -> bool:
    """Whether the daemon does. `has_device`: the keys' light is in /sys/class/backlight."""
    if config.enabled == "auto":
        return not simulated and not has_device
    return config.enabled == "true"


class Routes:
    def __init__(self, loop: WatchingLoop, simulated: bool, system_bus: bool) -> None:
        self._simulated = simulated
        # The module serves one daemon, and the name on the system bus says which.
        self._bridged = system_bus and not simulated
        self._bridge = Bridge(loop, self.choose)
        self._keys = Keys(loop)
        self._config = KeysConfig()
        self._backlights: Sequence[Backlight] | None = None

    def serve(self, config: KeysConfig, backlights: Sequence[Backlight]) -> None:
        self.pause()
        self._config, self._backlights = config, backlights
        self.choose()

    def pause(self) -> None:
        """The lights are about to be replaced or closed."""
        self._backlights = None
        self._bridge.pause()

    def choose(self) -> None:
        """Also call this when a device has appeared."""
        if self._backlights is None:
            return
        config = self._config
        lights = (light for backlight in self._backlights for light in backlight.lights)
        light = next((light for light in lights if config.light in (None, light.name)), None)
        if self._bridged:
            self._bridge.connect(self._backlights, light)
        if light and reads_keys(config, self._simulated, self._bridge.serves(light)):
            self._keys.drive(light, config.step_percent)
        else:
            self._keys.stop()
