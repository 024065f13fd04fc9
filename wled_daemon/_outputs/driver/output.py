"""Drives a kernel backlight as an Output: the shell around protocol.py, on the main loop."""

import math
from contextlib import ExitStack, suppress
from functools import partial
from typing import Protocol

from wled_daemon._chips.ladder import Ladder, ValueUnit
from wled_daemon._chips.plan import Levels
from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import HardwareError, NotSupported
from wled_daemon._loop.loop import Done, Timer, WatchingLoop
from wled_daemon._outputs.driver import protocol
from wled_daemon._outputs.driver.levels import DriverLevels
from wled_daemon._outputs.driver.protocol import Ending, FileReading, Files, Goal, Observed
from wled_daemon._outputs.driver.thread import DriverDevice, DriverThread
from wled_daemon._outputs.flash import Flash
from wled_daemon._outputs.output import Order, OrderDone, Output, OutputListener
from wled_daemon._result import Result, Statistics
from wled_daemon._rules.events import PowerFound
from wled_daemon._simulation import Simulation

_PAUSE_MS = 17  # At most 60 writes a second: each also makes work for udev and systemd.
_PATIENCE_MS = 5_000  # A write that takes longer counts as failed, until it ends.
_PATIENCE_IF_STUCK_MS = 200  # For the first write after a reload, if the driver was stuck before.


class DeviceSource(Protocol):
    """Finds and opens a light's device. search.py describes each member."""

    held: str | None

    @property
    def simulation(self) -> Simulation | None: ...

    def note_others(self) -> None: ...
    def check(self, config: KernelConfig) -> None: ...
    def open(self, config: KernelConfig) -> tuple[DriverDevice, DriverLevels]: ...


class KernelOutput:
    """One kernel backlight, whose device may go away and come back."""

    unit: ValueUnit = "value"
    mode = ""
    shared = True
    realtime = False
    after_failure = "It is tried again until it works"

    def __init__(self, config: KernelConfig, source: DeviceSource, loop: WatchingLoop) -> None:
        """Open the device. Raises HardwareError."""
        self._config = config
        self._source = source
        self._loop = loop
        self._listener: OutputListener | None = None
        self._stopping = False
        self._timer = Timer(loop, self._on_deadline)
        self._patience_ms = _PATIENCE_MS
        self._overdue = Timer(loop, self._on_overdue)
        self._done: OrderDone | None = None  # That of the order under way.
        self._level = 0  # Likewise.
        self._stuck = False
        self._counts = Statistics()
        self._error: str | None = None

        self._open: tuple[DriverDevice, DriverThread] | None = (
            None  # None while the device is gone.
        )
        self._closing = ExitStack()
        self._state: protocol.DeviceState
        self._bl_power_written = False  # Since the last reading.
        device, self._levels = source.open(config)
        self._attach(device)

        values, self.max_brightness, self.least_at_boot, _ = self._levels
        self._ladder = Ladder(values, unit="value")
        self.ladders: tuple[tuple[float, ...], ...] = (values,)
        self.found_lit = self._state.shown > 0
        self.warm = not self.found_lit
        self.simulation = source.simulation

    def reachable(self, levels: Levels) -> Levels:
        return levels

    def inherit_from(self, earlier: Output) -> None:
        if isinstance(earlier, KernelOutput) and earlier._stuck:
            self._patience_ms = _PATIENCE_IF_STUCK_MS

    def watch(self, listener: OutputListener) -> None:
        self._listener = listener
        self._notify_listener([PowerFound(self._state.files.bl_power)])

    def refresh(self) -> None:
        self._source.note_others()
        if self._open:
            self.catch_up()
        elif self._listener:
            self._listener.rewrite()

    def catch_up(self, brightness_written: bool = False) -> None:
        if not (self._open and self._listener) or self._state.writing:
            return  # The end of our write brings a reading.
        if reading := self._read(brightness_written):
            self._state, observed = protocol.observe(self._state, reading, self._loop.now_ms())
            self._notify_listener(observed)
        else:
            self._listener.rewrite()

    def write(self, order: Order, done: OrderDone) -> None:
        self._done, (self._level,) = done, order.levels
        goal = Goal(int(order.value), order.switched_off)
        self._state = protocol.take_order(self._state, goal, insist=order.reset or order.asked)
        if not self._open:
            self._reopen()
        elif self._stuck:
            self._finish(self._result())
        else:
            self._proceed(pause_ms=0)

    def flash(self) -> Flash:
        raise NotSupported(f"{self._config.name} has no flash: a kernel backlight has none")

    def end_flash(self, done: Done) -> None:
        done()

    def unwatch(self) -> None:
        """Other programs' writes still count, but the last order cannot wait for their pause."""
        self._stopping = True

    def release(self, done: Done) -> None:
        self._listener = None
        self._timer.stop()
        self._detach()
        done()

    # An order.

    def _proceed(self, pause_ms: int) -> None:
        """Make the order's next write, or complete it."""
        assert self._open
        now_ms = math.inf if self._stopping else self._loop.now_ms()
        self._state = state = protocol.plan(self._state, now_ms)
        if state.writing:
            self._open[1].submit(state.writing, self._written)
            self._overdue.start(self._patience_ms)
            return
        if due_ms := protocol.deadline_ms(state, now_ms):
            self._timer.start(due_ms - now_ms)
        else:
            self._timer.stop()
        self._finish(self._result(pause_ms))

    def _written(self, ending: Ending, cause: str | None) -> None:
        if not self._open:  # It was released while the write was stuck.
            return
        self._overdue.stop()
        self._stuck, self._patience_ms = False, _PATIENCE_MS
        name, retry = self._open[0].name, self._state.failed
        if ending is not Ending.WITHHELD:
            writes, retries, *others = self._counts
            self._counts = Statistics(writes + 1, retries + retry, *others)
        if not (reading := self._read()):
            self._finish(None)
            return
        if ending is Ending.FAILED:
            self._fail(f"the driver of {name} refused level {self._level}: {cause}")
        self._state, observed = protocol.end_write(
            self._state, ending, reading, self._loop.now_ms()
        )
        self._notify_listener(observed)
        if ending is Ending.FAILED:
            self._finish(self._result(_PAUSE_MS))
        elif self._state.goal and self._done:
            self._proceed(_PAUSE_MS)
        else:
            self._finish(None)

    def _on_overdue(self) -> None:
        assert self._open
        device, thread = self._open
        thread.withdraw()
        self._stuck = True
        self._state = self._state._replace(failed=True)
        self._fail(f"the driver of {device.name} has not answered for {_PATIENCE_MS // 1000} s")
        self._finish(self._result())

    def _finish(self, result: Result | None) -> None:
        """End the order. If it has failed already, by being overdue, ask for a new one."""
        done, self._done = self._done, None
        if done:
            done(result)
        elif self._listener:
            self._listener.rewrite()

    def _on_deadline(self) -> None:
        assert self._listener
        self.catch_up()
        self._listener.rewrite()

    def _fail(self, error: str) -> None:
        self._error = error
        self._counts = self._counts._replace(failures=self._counts.failures + 1)

    def _result(self, pause_ms: int = 0) -> Result:
        state = self._state
        return Result(
            levels=(self._ladder.at_value(state.shown),),
            verification="failed" if state.failed else "driver",
            statistics=self._counts,
            error=self._error if state.failed else None,
            stuck=self._stuck,
            pause_ms=pause_ms,
            driver_value=state.shown,
            blanked=state.blanked,
        )

    def _notify_listener(self, observed: Observed) -> None:
        if observed and self._listener:
            self._listener.changed_by_others(observed, self._result())

    # The device.

    def _attach(self, device: DriverDevice) -> None:
        """Start using an open device. Raises HardwareError if it has gone already."""
        try:
            files = Files(*device.read())
        except OSError as error:
            device.close()
            raise HardwareError(f"{device.name} cannot be read: {error.strerror}") from None
        self._state = protocol.first_state(files, self._levels.on_off)
        thread = DriverThread(device, self._loop, partial(self.catch_up, brightness_written=True))
        self._open, self._bl_power_written = (device, thread), False
        self._closing.callback(thread.close)
        if device.bl_power_fd >= 0:
            watch = self._loop.on_readable(device.bl_power_fd, partial(self._on_bl_power, device))
            self._closing.callback(watch)

    def _detach(self) -> None:
        self._closing.close()
        self._open = None

    def _reopen(self) -> None:
        """Look for a device that has gone. If it is back, the rules get to give a new order."""
        try:
            device, levels = self._source.open(self._config)
            if levels != self._levels:
                device.close()
                assert self._listener
                self._loop.post(self._listener.outdate)
                raise HardwareError(f"{device.name} has come back with another max_brightness")
            self._attach(device)
        except HardwareError as absence:
            self._fail(str(absence))
            self._state = protocol.lose_device(self._state)
            self._finish(self._result())
        else:
            self._notify_listener([PowerFound(self._state.files.bl_power)])
            self._finish(None)

    def _on_bl_power(self, device: DriverDevice) -> None:
        assert self._open
        self._bl_power_written |= device.bl_power_written()
        if self._bl_power_written:
            self._open[1].withdraw()
        self.catch_up()

    def _read(self, brightness_written: bool = False) -> FileReading | None:
        """Read the device without blocking. If it has gone, close it and return None."""
        assert self._open
        device = self._open[0]
        bl_power_written = device.bl_power_written() or self._bl_power_written
        self._bl_power_written = False
        with suppress(OSError):
            return FileReading(Files(*device.read()), brightness_written, bl_power_written)
        self._detach()
        return None
