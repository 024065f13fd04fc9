"""Implements Output for a kernel backlight. Does the I/O and timing that protocol.py plans."""

import math
from typing import Protocol

from wled_daemon._chips.ladder import Ladder, ValueUnit
from wled_daemon._chips.plan import Levels
from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import HardwareError, NotSupported
from wled_daemon._loop.loop import Done, Timer, WatchingLoop
from wled_daemon._outputs.driver import protocol
from wled_daemon._outputs.driver.levels import DriverLevels
from wled_daemon._outputs.driver.open_device import OpenDevice
from wled_daemon._outputs.driver.protocol import Ending, Goal, Observed
from wled_daemon._outputs.driver.thread import DriverDevice
from wled_daemon._outputs.flash import Flash
from wled_daemon._outputs.output import Order, OrderDone, Output, OutputListener
from wled_daemon._result import Result, Statistics
from wled_daemon._rules.events import PowerFound
from wled_daemon._simulation import Simulation

# The pause after each write. This limits writes to 60 a second, because each write also makes work
# for udev and systemd.
_PAUSE_MS = 17
# A write that takes longer than this is reported as failed until the driver finishes it.
_TIMEOUT_MS = 5_000
# If a write was hanging in the driver before a reload, the first write after the reload gets this
# shorter time limit.
_TIMEOUT_IF_STUCK_MS = 200


class DeviceSource(Protocol):
    """Finds and opens a light's sysfs device. `Search` in search.py documents the members."""

    held: str | None

    @property
    def simulation(self) -> Simulation | None: ...

    def note_others(self) -> None: ...
    def check(self, config: KernelConfig) -> None: ...
    def open(self, config: KernelConfig) -> tuple[DriverDevice, DriverLevels]: ...


class KernelOutput:
    """The Output for one kernel backlight, whose device may go away and come back."""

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
        self._deadline = Timer(loop, self._on_deadline)
        self._timeout = Timer(loop, self._on_timeout)
        self._timeout_ms = _TIMEOUT_MS
        self._stuck = False  # Whether the write under way has passed its time limit.
        self._done: OrderDone | None = None  # The callback given to the `write` call in progress.
        self._level = 0  # The level that the `write` call in progress is to show.
        self._counts = Statistics()
        self._error: str | None = None

        device, self._levels = source.open(config)
        opened = OpenDevice(device, loop, self.catch_up)
        self._device: OpenDevice | None = opened  # None while the device is gone.
        self._state = protocol.first_state(opened.first_files, self._levels.on_off)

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
            self._timeout_ms = _TIMEOUT_IF_STUCK_MS

    def watch(self, listener: OutputListener) -> None:
        self._listener = listener
        self._report([PowerFound(self._state.files.bl_power)])

    def refresh(self) -> None:
        self._source.note_others()
        if self._device:
            self.catch_up()
        elif self._listener:
            self._listener.rewrite()

    def catch_up(self, brightness_written: bool = False) -> None:
        if not (self._device and self._listener) or self._state.writing:
            return  # During our own write, skip the check: `_written` reads the files afterwards.
        if reading := self._device.read(brightness_written):
            self._state, observed = protocol.observe(self._state, reading, self._loop.now_ms())
            self._report(observed)
        else:
            self._close_device()
            self._listener.rewrite()

    def write(self, order: Order, done: OrderDone) -> None:
        self._done, (self._level,) = done, order.levels
        goal = Goal(int(order.state.value_at(self._level)), switched_off=bool(order.state.bl_power))
        self._state = protocol.take_order(self._state, goal, insist=order.reset or order.asked)
        if not self._device:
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
        """Prepare for the final write, which must not wait for other programs to stop writing.

        Other programs' writes are still noticed and obeyed.
        """
        self._stopping = True

    def release(self, done: Done) -> None:
        self._listener = None
        self._deadline.stop()
        self._close_device()
        done()

    def _proceed(self, pause_ms: int) -> None:
        """Start the next sysfs write that the wanted level needs, or finish if none is needed."""
        assert self._device
        now_ms = math.inf if self._stopping else self._loop.now_ms()
        self._state = state = protocol.plan(self._state, now_ms)
        if state.writing:
            self._timeout.start(self._timeout_ms)
            self._device.thread.submit(state.writing, self._written)
            return
        if due_ms := protocol.deadline_ms(state, now_ms):
            self._deadline.start(due_ms - now_ms)
        else:
            self._deadline.stop()
        self._finish(self._result(pause_ms))

    def _written(self, ending: Ending, cause: str | None) -> None:
        """Handle the outcome of a write by the driver thread, and start the next write if any."""
        if not (device := self._device):  # The output was released while the write was stuck.
            return
        self._timeout.stop()
        timed_out, self._stuck, self._timeout_ms = self._stuck, False, _TIMEOUT_MS
        if ending is not Ending.WITHHELD:
            writes, retries, *others = self._counts
            self._counts = Statistics(writes + 1, retries + self._state.failed, *others)

        if reading := device.read():
            if ending is Ending.FAILED:
                self._fail(f"the driver of {device.name} refused level {self._level}: {cause}")
            now_ms = self._loop.now_ms()
            self._state, observed = protocol.end_write(self._state, ending, reading, now_ms)
            self._report(observed)
        else:
            self._close_device()

        # `_on_timeout` has already reported this write as failed, and `_report` may have begun a
        # new write. So do not call `_finish` here.
        if timed_out:
            assert self._listener
            self._listener.rewrite()
        elif reading and ending is Ending.FAILED:
            self._finish(self._result(_PAUSE_MS))
        elif reading and self._state.goal:
            self._proceed(_PAUSE_MS)
        else:
            self._finish(None)

    def _on_timeout(self) -> None:
        assert self._device
        self._device.thread.withdraw()
        self._stuck = True
        self._state = self._state._replace(failed=True)
        self._fail(
            f"the driver of {self._device.name} has not answered for {_TIMEOUT_MS // 1000} s"
        )
        self._finish(self._result())

    def _on_deadline(self) -> None:
        assert self._listener
        self.catch_up()
        self._listener.rewrite()

    def _reopen(self) -> None:
        """Try to reopen a device that disappeared. On success, ask for a recomputed level."""
        try:
            device, levels = self._source.open(self._config)
            if levels != self._levels:
                device.close()
                assert self._listener
                self._loop.post(self._listener.outdate)
                raise HardwareError(f"{device.name} has come back with another max_brightness")
            self._device = OpenDevice(device, self._loop, self.catch_up)
        except HardwareError as absence:
            self._fail(str(absence))
            self._state = protocol.lose_device(self._state)
            self._finish(self._result())
        else:
            self._state = protocol.first_state(self._device.first_files, levels.on_off)
            self._report([PowerFound(self._state.files.bl_power)])
            self._finish(None)

    def _close_device(self) -> None:
        if self._device:
            self._device.close()
            self._device = None

    def _fail(self, error: str) -> None:
        self._error = error
        self._counts = self._counts._replace(failures=self._counts.failures + 1)

    def _finish(self, result: Result | None) -> None:
        """Pass `result` to the caller of `write`. None tells the caller to recompute the level."""
        done, self._done = self._done, None
        assert done
        done(result)

    def _report(self, observed: Observed) -> None:
        """Tell the listener of any changes that other programs or the kernel made to the device."""
        if observed and self._listener:
            self._listener.changed_by_others(observed, self._result())

    def _result(self, pause_ms: int = 0) -> Result:
        state = self._state
        shown = state.shown
        return Result(
            levels=(self._ladder.at_value(shown),),
            verification="failed" if state.failed else "driver",
            statistics=self._counts,
            error=self._error if state.failed else None,
            stuck=self._stuck,
            pause_ms=pause_ms,
            driver_value=shown,
            blanked=state.blanked,
        )
