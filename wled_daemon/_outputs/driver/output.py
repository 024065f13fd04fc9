"""A kernel driver's backlight, as an Output.

It has a thread of its own, since a write can wait 100 ms for an I²C bus. That thread also hears of
other programs' writes, so our own never wake the main loop.
"""

import os
import select
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Protocol

from wled_daemon._chips.ladder import Unit
from wled_daemon._chips.plan import Levels
from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import NotSupported
from wled_daemon._linux.loop import Done, WatchingLoop, guarded
from wled_daemon._outputs.driver.levels import DriverLevels
from wled_daemon._outputs.driver.writer import Device, DriverWriter, ForeignWrite
from wled_daemon._outputs.flash import Flash
from wled_daemon._outputs.output import Listener, Order, Output
from wled_daemon._wire.board import Simulation
from wled_daemon._wire.result import Result


class Source(Protocol):
    """Where the device comes from. See search.py."""

    held: str | None

    @property
    def simulation(self) -> Simulation | None: ...

    def note_others(self) -> None: ...
    def check(self, config: KernelConfig) -> None: ...
    def open(self, config: KernelConfig) -> tuple[Device, DriverLevels]: ...


class KernelOutput:
    unit: Unit = "value"
    mode = ""
    shared = True
    realtime = False
    rest_ms = 17  # At most 60 writes a second: each also makes work for udev and systemd.
    after_failure = "It is tried again until it works"

    def __init__(self, config: KernelConfig, source: Source, loop: WatchingLoop) -> None:
        """Raises HardwareError."""
        self._writer = writer = DriverWriter(partial(source.open, config))
        self.ladders: tuple[tuple[float, ...], ...] = (writer.values,)
        _, self.max_brightness, self.least_at_boot = writer.levels
        self.warm = writer.found_dark
        self.simulation = source.simulation
        self._name = config.name
        self._source = source
        self._loop = loop
        self._listener: Listener | None = None
        self._jobs: deque[Done] = deque()
        self._job_fd = os.eventfd(0, os.EFD_SEMAPHORE)
        self._listening = False  # This and the next belong to the thread.
        self._released = False
        work = partial(guarded, self._work, loop.post)
        threading.Thread(target=work, name="driver", daemon=True).start()

    def reachable(self, levels: Levels) -> Levels:
        return levels

    def succeed(self, earlier: Output) -> None:
        """There is nothing to take over."""

    def watch(self, listener: Listener) -> None:
        self._listener = listener

    def refresh(self) -> None:
        if self._listener:
            self._submit(self._check_presence)

    def write(self, order: Order, done: Callable[[Result | OSError], None]) -> None:
        self._submit(partial(self._write, order, done))

    def flash(self) -> Flash:
        raise NotSupported(f"{self._name} has no flash: a kernel backlight has none")

    def end_flash(self, done: Done) -> None:
        done()

    def unwatch(self) -> None:
        self._listener = None

    def release(self, done: Done) -> None:
        self._submit(partial(self._release, done))

    def _submit(self, job: Done) -> None:
        self._jobs.append(job)
        os.eventfd_write(self._job_fd, 1)

    # All below runs on the thread.

    def _work(self) -> None:
        while not self._released:
            poll = select.poll()
            poll.register(self._job_fd, select.POLLIN)
            if self._writer.device and self._listening:
                poll.register(self._writer.device.doorbell, select.POLLPRI)
            if any(fd != self._job_fd for fd, _ in poll.poll()):
                self._look(rung=True)
            if self._jobs:
                os.eventfd_read(self._job_fd)
                self._jobs.popleft()()

    def _write(self, order: Order, done: Callable[[Result], None]) -> None:
        # Ours must not wipe out another program's write unheard.
        if self._listening and (write := self._writer.look()):
            self._tell(partial(_pass_on, write))
        self._listening = True
        result = self._writer.write(order.levels[0], order.reset, order.asked)
        self._loop.post(partial(done, result))
        if self._writer.outdated:
            self._tell(lambda listener: listener.outdate())
        elif self._writer.device:
            self._look()

    def _check_presence(self) -> None:
        if self._listening and not self._writer.outdated:
            self._source.note_others()
            self._look()

    def _look(self, rung: bool = False) -> None:
        if write := self._writer.look(rung):
            self._tell(partial(_pass_on, write))
        elif not self._writer.device:
            self._tell(lambda listener: listener.rewrite())

    def _release(self, done: Done) -> None:
        self._released = True
        self._writer.close()
        self._loop.post(partial(os.close, self._job_fd))
        self._loop.post(done)

    def _tell(self, news: Callable[[Listener], None]) -> None:
        self._loop.post(lambda: news(self._listener) if self._listener else None)


def _pass_on(write: ForeignWrite, listener: Listener) -> None:
    listener.overwritten(write.level, write.replaced)
    if write.changed:  # Nobody tells us whether that write has worked.
        listener.rewrite()
