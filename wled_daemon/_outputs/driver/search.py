"""Finds and opens a light's device in /sys/class/backlight.

With `kernel_device = "auto"`, a light keeps the first device found, even if others appear later.
"""

from contextlib import suppress
from pathlib import Path

from wled_daemon._config.settings import Config, KernelConfig
from wled_daemon._errors import HardwareError
from wled_daemon._hardware import rights
from wled_daemon._linux import backlight_class
from wled_daemon._linux.backlight_class import CLASS, BacklightDevice
from wled_daemon._outputs.driver.finding import find, find_name
from wled_daemon._outputs.driver.levels import DriverLevels


class Search:
    """Finds and opens one backlight's device, and remembers the device's name until a reboot."""

    simulation = None

    def __init__(self, runtime_dir: Path | None) -> None:
        self.held: str | None = None  # The name of the device that was last opened.
        self._runtime_dir = runtime_dir
        # The names of the other backlight devices that were present together with ours.
        self._others: frozenset[str] = frozenset()

    def note_others(self) -> None:
        """Record the names of the other backlight devices.

        Our device may later come back under a new name, and must not be confused with them.
        """
        if self.held in (names := backlight_class.foreign_devices()):
            self._others = frozenset(names) - {self.held}

    def check(self, config: KernelConfig) -> None:
        """Raise HardwareError if the device cannot be opened."""
        self._open(config)[0].close()

    def open(self, config: KernelConfig) -> tuple[BacklightDevice, DriverLevels]:
        """Open the device, and return it with its levels. Raises HardwareError."""
        device, levels = self._open(config)
        self.held = device.name
        self.note_others()
        if self._runtime_dir:
            # Save the device's name in a file, for later runs of the daemon. They need the name
            # only to choose between several devices, so a failed write is ignored.
            with suppress(OSError):
                _note(self._runtime_dir, config).write_text(device.name)
        return device, levels

    def _open(self, config: KernelConfig) -> tuple[BacklightDevice, DriverLevels]:
        self.held = self.held or _noted(self._runtime_dir, config)
        if config.device is None and self.held:
            names = set(backlight_class.foreign_devices())
            new = names - self._others
            if self.held in names or len(new) == 1:
                config = config._replace(device=self.held if self.held in names else new.pop())
            elif names and not new:
                raise HardwareError(
                    f"{self.held} has gone from {CLASS}; to drive {', '.join(sorted(names))}"
                    " instead, name it as kernel_device"
                )
        name, levels = find(config)
        try:
            return BacklightDevice(name), levels
        except PermissionError as error:
            fix = rights.device_fix("run as root, or as the systemd service")
            raise HardwareError(f"no permission to write to {error.filename}; {fix}") from None
        except OSError as error:
            raise HardwareError(f"{CLASS / name} cannot be opened: {error.strerror}") from None


def drives(config: Config, name: str, runtime_dir: Path) -> bool:
    """Return whether the config selects the device `name`.

    `kernel_device = "auto"` also counts if the daemon has picked that device since the boot.
    """
    for kernel in config.kernel_devices:
        try:
            if find_name(kernel) == name:
                return True
        except HardwareError:
            if kernel.device is None and _noted(runtime_dir, kernel) == name:
                return True
    return False


def _noted(runtime_dir: Path | None, config: KernelConfig) -> str | None:
    """Return the name of the device that the daemon last opened for this light since the boot."""
    with suppress(OSError, ValueError):
        return _note(runtime_dir, config).read_text() if runtime_dir else None
    return None


def _note(runtime_dir: Path, config: KernelConfig) -> Path:
    return runtime_dir / f"{config.name}.device"
