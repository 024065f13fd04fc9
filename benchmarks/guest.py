"""Compares the daemon's bursts of pulses with those of a bare C loop and a Python gpiod loop.

This module runs inside the VM. A test kernel module, `wire`, fakes a GPIO chip and logs every edge.
All measurements come from that log.
"""

import ctypes
import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import gpiod
from gpiod.line import Direction, Value

from benchmarks.processes import idle_wakeups
from benchmarks.report import Row, at_most
from tests.support.configs import toml
from tests.support.datasheets import Case, case
from tests.support.service import Bus, CallError, Daemon
from tests.vm.guest.forked import Forked
from tests.vm.guest.observer import Observer
from tests.vm.guest.wire import Wire
from wled_daemon._chips.waveform import HOLD_NS

# On this chip, 32 pulses select brightness level 1, and 31 pulses select level 2.
CHIP = case("AAT3104-2")
WIRE = Wire()


def _measure(write: Callable[[int], object], writes: int) -> tuple[float, int]:
    """Call `write` with the brightness levels 1 and 2 alternately, and watch the pin.

    Return two numbers: the median duration of a 32-pulse burst in µs, and the number of writes that
    left the chip at the requested level.
    """
    pin, times_us, right = Observer(WIRE, CHIP), [], 0
    pin.look()
    for turn in range(writes):
        level = 1 + turn % 2
        with suppress(CallError):
            write(level)
        right += pin.look() == CHIP.currents([level])
        if len(pin.edges) == 64:
            times_us.append((pin.edges[-1].ns - pin.edges[0].ns) / 1000)
    return median(times_us or [float("nan")]), right


def _baseline(send: Callable[[gpiod.LineRequest, int], object]) -> tuple[float, int]:
    """Measure the bursts that `send(request, pulses)` makes at real-time priority (SCHED_FIFO).

    Send 100 bursts. Return their median duration in µs, and the number that set the right level.
    """

    def write(level: int) -> None:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(40))
        send(request, 33 - level)
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        time.sleep(0.0005)

    WIRE.reset()
    output = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=Value.ACTIVE)
    with gpiod.request_lines(WIRE.gpiochip, {0: output}) as request:
        return _measure(write, 100)


def _gpiod_loop(request: gpiod.LineRequest, pulses: int) -> None:
    """Send the pulses with gpiod's `set_value`, as a user's own script would."""
    for _ in range(pulses):
        request.set_value(0, Value.INACTIVE)
        request.set_value(0, Value.ACTIVE)


@contextmanager
def daemon_on_wire(circuit: Case = CHIP, tables: str = "", **keys: str) -> Iterator[Daemon]:
    """Run a daemon on a private bus, driving `circuit` on the VM's fake GPIO pins.

    `keys` are added to the config's [backlight.panel] table. `tables` is more TOML to append.
    """
    WIRE.reset()
    config = toml(panel=circuit.table(**keys)) + tables
    with (
        closing(Bus()) as bus,
        TemporaryDirectory() as folder,
        closing(Daemon(bus, Path(folder), config, spawn=Forked)) as daemon,
    ):
        yield daemon.start()


def burst_rows(shift: int) -> Iterator[Row]:
    """Yield result rows for bursts of pulses: their duration, and how many set the right level.

    `shift` is QEMU's -icount shift: each step up halves the speed of the VM's CPU.
    """
    bare_loop = ctypes.CDLL("/tmp/bare_loop.so").bare_loop
    bare_us, _ = _baseline(lambda request, pulses: bare_loop(request.fd, pulses, HOLD_NS))
    gpiod_us, gpiod_right = _baseline(_gpiod_loop)
    with daemon_on_wire() as daemon:
        ours_us, right = _measure(daemon.light().SetBrightness, 100)
        yield at_most("32-pulse burst / the bare C loop", ours_us, bare_us, "µs", 1.1)
        faster = at_most(
            "32-pulse burst: times faster than the gpiod loop", ours_us, gpiod_us, "µs", None
        )
        faster = faster._replace(ratio=gpiod_us / ours_us)
        yield faster._replace(goal=">= 3x", met=gpiod_us >= 3 * ours_us) if shift == 3 else faster
        what = "right of 100 such bursts, against the gpiod loop"
        yield Row(what, str(right), str(gpiod_right), goal="all", met=right == 100)
    if not shift:
        with daemon_on_wire(loopback="EN_SET_LOOP") as daemon:
            wakeups = idle_wakeups(daemon.process.pid)
        yield Row("wake-ups in 10 idle seconds", str(wakeups), goal="none", met=not wakeups)
