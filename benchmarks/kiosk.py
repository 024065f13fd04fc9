"""Measures the daemon when it is configured to dim the panel after inactivity and at night.

This module counts the daemon's wake-ups, and measures the time from a touch on the screen until the
panel lights up. It runs inside the VM.
"""

import os
import signal
import time
from collections.abc import Callable, Iterator
from statistics import median

from benchmarks.guest import WIRE, daemon_on_wire
from benchmarks.processes import idle_wakeups
from benchmarks.report import Row, at_most
from tests.support.manual import recipe
from tests.vm.guest.devices import Gamepad, Touchscreen


def kiosk_rows() -> Iterator[Row]:
    screen = Touchscreen()
    with daemon_on_wire(tables=recipe("A kiosk", "toml") + recipe("A bedside", "toml")) as daemon:
        light = daemon.light()
        for state, wait_s in (("awake", 0), ("dimmed", 60), ("dark", 300)):
            time.sleep(wait_s)
            wakeups = idle_wakeups(daemon.process.pid)
            what = f"  the same with [idle] and [night], {state}"
            yield Row(what, str(wakeups), goal="none", met=not wakeups)

        def first_edge_us(wake: Callable[[], object]) -> float:
            light.Sleep()
            time.sleep(2)
            WIRE.clear()
            start_ns = time.monotonic_ns()
            wake()
            time.sleep(0.1)
            screen.up()
            return (WIRE.edges()[0].ns - start_ns) / 1000

        ways = (lambda: screen.down(500, 500), lambda: light.SetBrightness(5))
        turns = [[first_edge_us(way) for way in ways] for _ in range(30)]
        touch_us, call_us = map(median, zip(*turns, strict=True))
        yield at_most("to the first edge: a touch / SetBrightness", touch_us, call_us, "µs", 2)

        pad = Gamepad()
        if not (child := os.fork()):
            pad.jitter(3600)
        for state, enter in (("awake", light.Wake), ("dark", light.Sleep)):
            # Restart the daemon's inactivity timers, so that none expires while wake-ups are
            # counted.
            light.Wake()
            enter()
            wakeups = idle_wakeups(daemon.process.pid)
            what = f"wake-ups in 10 s under a jittering stick, {state}"
            yield Row(what, str(wakeups), goal="<= 12", met=wakeups <= 12)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
