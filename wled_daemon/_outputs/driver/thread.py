"""Runs a kernel backlight's blocking calls on a thread, since a driver may wait for an I²C bus."""

import os
import select
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Protocol

from wled_daemon._loop.loop import Done, WatchingLoop, guarded
from wled_daemon._outputs.driver.protocol import Ending, File, Files, Write

# Called on the main loop when a write ends. The second argument is the error text, or None.
WriteDone = Callable[[Ending, str | None], None]


class DriverDevice(Protocol):
    """An open sysfs backlight. `BacklightDevice` in _linux/backlight_class.py documents it."""

    name: str
    brightness_fd: int
    bl_power_fd: int

    def read(self) -> tuple[int, int]: ...
    def write(self, file: File, value: int) -> None: ...
    def wait_for_driver(self) -> None: ...
    def bl_power_written(self) -> bool: ...
    def close(self) -> None: ...


class DriverThread:
    """Writes to one device, and calls `on_write` when another program writes to `brightness`.

    The kernel notifies pollers of the daemon's own writes too. The thread discards those
    notifications, so they never reach the main loop. The thread owns the device, and closes the
    device on exit.
    """

    def __init__(self, device: DriverDevice, loop: WatchingLoop, on_write: Done) -> None:
        self._device = device
        self._loop = loop
        self._on_write = on_write
        # The writes to make, each with its callback. None ends the thread.
        self._jobs: deque[tuple[Write, WriteDone] | None] = deque()
        self._job_fd = os.eventfd(0, os.EFD_SEMAPHORE)
        self._withdrawn = False
        work = partial(guarded, self._work, loop.post)
        threading.Thread(target=work, name="driver", daemon=True).start()

    def submit(self, write: Write, done: WriteDone) -> None:
        self._withdrawn = False
        self._jobs.append((write, done))
        os.eventfd_write(self._job_fd, 1)

    def withdraw(self) -> None:
        """Cancel the submitted write, unless the thread has already begun it."""
        self._withdrawn = True

    def close(self) -> None:
        """End the thread, without waiting for a write that is stuck."""
        self.withdraw()
        self._jobs.append(None)
        os.eventfd_write(self._job_fd, 1)

    def _work(self) -> None:
        device, poll = self._device, select.poll()
        # poll() reports a sysfs file as changed until the file is first read. `wait_for_driver`
        # makes that first read.
        device.wait_for_driver()
        poll.register(self._job_fd, select.POLLIN)
        poll.register(device.brightness_fd, select.POLLPRI)
        while True:
            ready = dict(poll.poll())
            if device.brightness_fd in ready:
                device.wait_for_driver()
                # Stop polling a device that has disappeared. Otherwise every poll() would return at
                # once, and this loop would spin.
                if not self._is_present():
                    poll.unregister(device.brightness_fd)
                self._loop.post(self._on_write)
            if self._job_fd in ready:
                os.eventfd_read(self._job_fd)
                if not (job := self._jobs.popleft()):
                    break
                write, done = job
                self._loop.post(partial(done, *self._write(write)))
        device.close()
        os.close(self._job_fd)

    def _write(self, write: Write) -> tuple[Ending, str | None]:
        device = self._device
        try:
            # Wait for any write by another program to end. Otherwise our write would queue behind
            # that write and overwrite its value.
            device.wait_for_driver()
            if write.is_stale(Files(*device.read())) or self._withdrawn:
                return Ending.WITHHELD, None
            device.write(write.file, write.value)
        except OSError as error:
            return Ending.FAILED, error.strerror
        finally:
            device.wait_for_driver()
        return Ending.ACCEPTED, None

    def _is_present(self) -> bool:
        try:
            self._device.read()
        except OSError:
            return False
        return True
