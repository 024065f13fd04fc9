"""Reads, watches and writes a kernel backlight's device from the main loop, without blocking."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from wled_daemon._errors import HardwareError
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._outputs.driver.protocol import FileReading, Files
from wled_daemon._outputs.driver.thread import DriverDevice, DriverThread


class OpenDevice:
    """An open backlight device, together with the thread that writes to it.

    `on_signal` is called when the device's sysfs files may have changed. Its argument says whether
    the file `brightness` was written.
    """

    def __init__(
        self, device: DriverDevice, loop: WatchingLoop, on_signal: Callable[[bool], None]
    ) -> None:
        """Take ownership of `device`. Raises HardwareError if the device has disappeared."""
        try:
            self.first_files = Files(*device.read())
        except OSError as error:
            device.close()
            raise HardwareError(f"{device.name} cannot be read: {error.strerror}") from None
        self.name = device.name
        self.thread = DriverThread(device, loop, partial(on_signal, True))
        self._device = device
        self._on_signal = on_signal
        # Whether the file `bl_power` has been written since the last `read`.
        self._bl_power_written = False
        self._closing = ExitStack()
        self._closing.callback(self.thread.close)
        if device.bl_power_fd >= 0:
            self._closing.callback(loop.on_readable(device.bl_power_fd, self._on_bl_power))

    def read(self, brightness_written: bool = False) -> FileReading | None:
        """Return the files as they are now, or None if the device has gone."""
        bl_power_written = self._device.bl_power_written() or self._bl_power_written
        self._bl_power_written = False
        try:
            return FileReading(Files(*self._device.read()), brightness_written, bl_power_written)
        except OSError:
            return None

    def close(self) -> None:
        self._closing.close()

    def _on_bl_power(self) -> None:
        self._bl_power_written |= self._device.bl_power_written()
        if self._bl_power_written:
            # Cancel our queued write, if any: it was planned before `bl_power` was written.
            self.thread.withdraw()
        self._on_signal(False)
