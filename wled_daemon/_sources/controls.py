"""Connects the lights to a user's two direct controls: the keys, and /sys/class/backlight."""

from wled_daemon._config.settings import Config
from wled_daemon._lights.backlights import Backlights
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._sources.keys import Keys, reads_keys
from wled_daemon._sources.sysfs import Devices


class Controls:
    """Creates the lights' /sys/class/backlight devices, and chooses who handles brightness keys.

    The daemon can read the keys itself. It can also leave them to a desktop, which then writes the
    new level to the light's device.
    """

    def __init__(
        self, backlights: Backlights, loop: WatchingLoop, simulated: bool, system_bus: bool
    ) -> None:
        self.devices = Devices(loop, self.refresh)
        self._backlights = backlights
        self._simulated = simulated
        # A daemon creates devices in /sys/class/backlight only if it runs on the system bus. The
        # kernel module behind those devices can serve only one daemon, and only one daemon can own
        # the name on the system bus.
        self._has_devices = system_bus and not simulated
        self._keys = Keys(backlights, loop, self.devices.serves)
        self._config: Config | None = None

    def serve(self, config: Config) -> None:
        self._config = config
        self.refresh()

    def pause(self) -> None:
        """Stop handling writes to the devices. The kernel module keeps them until `serve`."""
        self._config = None
        self.devices.pause()

    def stop(self) -> None:
        self.pause()
        self._keys.stop()

    def refresh(self) -> None:
        """Check again for the kernel module, and for new input devices."""
        if not (config := self._config):
            return
        names, lights = config.lights_of(config.keys), self._backlights.lights
        if self._has_devices:
            without_device = {key: light for key, light in lights.items() if not light.shared}
            self.devices.connect(without_device, self._backlights.absent, next(iter(names), None))
        has_devices = [self.devices.serves(name) for name in names]
        present = tuple(name for name in names if name in lights)
        if present and reads_keys(config.keys, self._simulated, has_devices):
            self._keys.drive(present, config.keys)
        else:
            self._keys.stop()
