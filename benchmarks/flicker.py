"""Measures how often the daemon must send a brightness change to the chip a second time.

The daemon resends a burst of pulses if the first burst was mistimed or could not be verified. This
module also measures the delay that the daemon adds to avoid such retries. It runs inside the VM.
"""

from collections import Counter
from collections.abc import Iterator
from statistics import mean

from benchmarks.guest import WIRE, daemon_on_wire
from benchmarks.report import Row
from tests.support.datasheets import case
from tests.vm.guest.flicker import change_levels
from tests.vm.guest.hostile import CIRCUITS, busy_cpus, write_at_random
from tests.vm.guest.observer import Observer

_CHANGES = 1000
_WIRINGS: dict[str, dict[str, str]] = {"no loopback": {}, "loopback": {"loopback": "EN_SET_LOOP"}}


def flicker_rows(shift: int, name: str) -> Iterator[Row]:
    """Yield result rows for the circuit `name`: the number of resent bursts, and the added delay.

    The circuit is measured with and without a loopback, an input pin that reads the pulses back.
    `shift` is QEMU's -icount shift: each step up halves the speed of the VM's CPU.
    """
    for wiring, keys in _WIRINGS.items():
        with daemon_on_wire(case(name), **keys) as daemon:
            changes = change_levels(daemon.light(), Observer(WIRE, case(name)), _CHANGES)
        what = f"{name}, {wiring}: second bursts in {_CHANGES:,} changes"
        yield Row(what, str(changes.repeated), goal="<= 1%", met=changes.repeated <= _CHANGES / 100)
        if keys:
            row = Row("  confirmed by the kernel", str(kernel := changes.verifications["kernel"]))
            yield row._replace(goal=">= 99%", met=kernel >= 0.99 * _CHANGES) if shift < 4 else row
        # Before some changes, the daemon waits for the kernel's timer interrupt to pass. Changes
        # without that wait all take nearly the same time. Use the 10th percentile as that time.
        delays_us = sorted(ns / 1000 for ns in changes.delays_ns)
        plain_us = delays_us[len(delays_us) // 10]
        added = f"{mean(delays_us) - plain_us:.0f}; {delays_us[-1] - plain_us:.0f} µs"
        yield Row(
            "  delay added, mean; worst, against call to first edge", added, f"{plain_us:.0f} µs"
        )


def hostile_rows() -> Iterator[Row]:
    """Set random brightness levels while the CPUs are busy. Yield rows of failures and retries.

    Each circuit is measured without and then with a loopback, an input pin that reads the pulses
    back. Alternating the two wirings spreads any change in the host's load evenly over both.
    """
    totals = {wiring: Counter[str]() for wiring in _WIRINGS}
    with busy_cpus():
        for name in CIRCUITS:
            for wiring, keys in _WIRINGS.items():
                with daemon_on_wire(case(name), **keys) as daemon:
                    pin = Observer(WIRE, case(name))
                    totals[wiring].update(write_at_random(name, daemon.light(), pin, 500))
    ours, without = totals["loopback"], totals["no loopback"]
    for key in ("failed calls", "kernel", "glitches"):
        yield Row(
            f"of 2,000 writes, with the loopback / without: {key}",
            str(ours[key]),
            str(without[key]),
        )
    # A few dozen retries can double by chance, so the goal allows 20 more (1% of the writes).
    ratio = ours["retries"] / max(without["retries"], 1)
    met = ours["retries"] <= 2 * without["retries"] + 20
    yield Row("  retries", str(ours["retries"]), str(without["retries"]), ratio, "<= 2x+20", met)
