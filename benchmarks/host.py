"""Measures the daemon on the host, with a simulated chip (--simulate) and a private bus.

Samples of the daemon alternate with samples of a baseline, such as a D-Bus Ping, so that changes in
the host's load affect both alike.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from gi.repository import GLib

from benchmarks.decode import decode_rows
from benchmarks.processes import cpu_ns, idle_wakeups, resident_mb
from benchmarks.report import Row, at_most
from tests.support.configs import toml
from tests.support.leaks import growth_kib
from tests.support.service import NAME, ROOT, Bus, Daemon

_LATCH_US = 500
_PEER = "org.freedesktop.DBus.Peer"
_PATH = f"{ROOT}/default"


class _Caller:
    """Measures how long D-Bus calls take: SetBrightness, and Peer.Ping for comparison.

    The calls use the D-Bus connection directly, to add little overhead. The SetBrightness calls
    cycle through the levels 1 to 16, so the light never turns off.
    """

    def __init__(self, bus: Bus) -> None:
        self._connection = bus.connection
        self._levels = cycle([GLib.Variant("(u)", (level,)) for level in range(1, 17)])

    def _message(self, ping: bool) -> tuple[object, ...]:
        member = (_PEER, "Ping", None) if ping else (NAME, "SetBrightness", next(self._levels))
        return NAME, _PATH, *member, None, 0, -1, None

    def round_trip_us(self, ping: bool = False) -> float:
        message = self._message(ping)
        return 1e6 * _seconds(lambda: self._connection.call_sync(*message))

    def flood_ms(self, ping: bool = False) -> tuple[float, float]:
        """Send 1,000 calls at once. Return (ms for all the calls, ms for the last call alone)."""
        start = time.perf_counter()
        for _ in range(999):
            self._connection.call(*self._message(ping), None)
        self._connection.flush_sync(None)
        last_ms = self.round_trip_us(ping) / 1000
        return 1000 * (time.perf_counter() - start), last_ms


@contextmanager
def _awake(cpu: int) -> Iterator[None]:
    """Keep a CPU busy with a loop of the lowest priority, so that the CPU never sleeps.

    In a VM, waking a sleeping CPU can take longer than the call that is being measured.
    """
    command = ["taskset", "-c", str(cpu), "chrt", "--idle", "0", "sh", "-c", "while :; do :; done"]
    with subprocess.Popen(command) as process:
        try:
            yield
        finally:
            process.kill()


def run() -> Iterator[Row]:
    with ExitStack() as stack:

        def simulation(backlights: int) -> Daemon:
            tables = {f"b{n}": {"chip": "AAT3104-1", "line": n} for n in range(backlights)}
            bus = stack.enter_context(closing(Bus()))
            folder = Path(stack.enter_context(TemporaryDirectory()))
            return stack.enter_context(closing(Daemon(bus, folder, toml(**tables), "--simulate")))

        one, ten = simulation(1).start(), simulation(10).start()
        idle_bus = stack.enter_context(closing(Bus()))
        script = Path(__file__).parent / "baselines/idle_service.py"
        idle = subprocess.Popen([sys.executable, script], env=idle_bus.env, stdout=subprocess.PIPE)
        stack.enter_context(idle)
        stack.callback(idle.terminate)
        assert idle.stdout and idle.stdout.readline()

        idle_mb = resident_mb(idle.pid)
        caller = _Caller(one.bus)
        yield _against_ping("SetBrightness / Peer.Ping + the latch, CPUs idle", caller, 2.3)
        for cpu in os.sched_getaffinity(0):
            stack.enter_context(_awake(cpu))
        yield _against_ping("  the same with the CPUs kept awake", caller, 1.8)
        yield from _loads(caller, _Caller(ten.bus))
        yield from _profiles(one)
        ours_mb = resident_mb(one.process.pid)
        yield at_most("resident memory / an idle pydbus service's", ours_mb, idle_mb, "MB", 1.6)
        growth = growth_kib(one, 100_000)
        yield Row("growth in 100,000 calls", f"{growth} kB", goal="< 1 MB", met=growth < 1000)
        wakeups = idle_wakeups(one.process.pid)
        yield Row("wake-ups in 10 idle seconds", str(wakeups), goal="none", met=not wakeups)
        yield from decode_rows()


def _against_ping(what: str, caller: _Caller, limit: float) -> Row:
    """Return a result row that compares the time of SetBrightness with a baseline.

    The baseline is a D-Bus Ping plus the time that the chip needs to apply a new level.
    """
    ours, ping = _medians(2000, caller.round_trip_us, lambda: caller.round_trip_us(ping=True))
    return at_most(what, ours, ping + _LATCH_US, "µs", limit)


def _loads(one: _Caller, ten: _Caller) -> Iterator[Row]:
    """Yield result rows for a daemon with ten backlights, and for 1,000 requests sent at once."""
    of_ten, of_one = _medians(2000, ten.round_trip_us, one.round_trip_us)
    yield at_most("SetBrightness with 10 backlights / with 1", of_ten, of_one, "µs", 1.2)
    turns = [(*one.flood_ms(), *one.flood_ms(ping=True)) for _ in range(40)]
    ours, our_last, ping, ping_last = map(median, zip(*turns, strict=True))
    yield at_most("1,000 requests at once / 1,000 Pings", ours, ping, "ms", 1.5)
    yield at_most("  the wait for the last one alone", our_last, ping_last, "ms", None)


def _profiles(daemon: Daemon) -> Iterator[Row]:
    """Yield result rows with each thread's CPU time per SetBrightness call and per Ping call."""
    caller = _Caller(daemon.bus)

    def totals_ns() -> list[int]:
        ours = cpu_ns(daemon.process.pid)
        return [cpu_ns(daemon.bus.process.pid)["main"], ours["gdbus"], ours["main"], ours["other"]]

    def each_us(send: Callable[[bool], object], turns: int, ping: bool) -> list[str]:
        before = totals_ns()
        for _ in range(turns):
            send(ping)
        return [f"{(b - a) / 1e7:.0f} µs" for a, b in zip(before, totals_ns(), strict=True)]

    parts = ("dbus-daemon", "GLib's D-Bus thread", "the main loop", "the emitter")
    ways = [
        ("one at a time", caller.round_trip_us, 10_000),
        ("at once", caller.flood_ms, 10),
    ]
    for way, send, turns in ways:
        writes = daemon.light()["Statistics"]["writes"]
        ours, ping = each_us(send, turns, ping=False), each_us(send, turns, ping=True)
        writes = daemon.light()["Statistics"]["writes"] - writes
        yield Row(f"writes for 10,000 requests sent {way}", str(writes))
        for part, ours_us, ping_us in zip(parts, ours, ping, strict=True):
            yield Row(f"  CPU time for each, in {part}", ours_us, ping_us)


def _seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def _medians(turns: int, *measures: Callable[[], float]) -> list[float]:
    """Call every function in `measures` once per turn. Return each function's median result."""
    samples = [[measure() for measure in measures] for _ in range(turns)]
    return [median(column) for column in zip(*samples, strict=True)]
