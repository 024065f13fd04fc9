"""Measures how often a level change takes a second burst, and what avoiding that costs.

A second burst is the retry of one that was mistimed or could not be verified. This module runs
inside the VM.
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
    """Yield the second bursts and the added delay for the circuit `name`, in each wiring.

    `shift` is the VM's -icount shift: each step up halves the speed of its CPU.
    """
    for wiring, keys in _WIRINGS.items():
        with daemon_on_wire(case(name), **keys) as daemon:
            changes = change_levels(daemon.light(), Observer(WIRE, case(name)), _CHANGES)
        what = f"{name}, {wiring}: second bursts in {_CHANGES:,} changes"
        yield Row(what, str(changes.repeated), goal="<= 1%", met=changes.repeated <= _CHANGES / 100)
        if keys:
            row = Row("  confirmed by the kernel", str(kernel := changes.verifications["kernel"]))
            yield row._replace(goal=">= 99%", met=kernel >= 0.99 * _CHANGES) if shift < 4 else row
        # Changes that do not wait for the kernel's tick all have nearly the same delay, so the 10th
        # percentile serves as the delay without that wait.
        delays_us = sorted(ns / 1000 for ns in changes.delays_ns)
        plain_us = delays_us[len(delays_us) // 10]
        added = f"{mean(delays_us) - plain_us:.0f}; {delays_us[-1] - plain_us:.0f} µs"
        yield Row(
            "  delay added, mean; worst, against call to first edge", added, f"{plain_us:.0f} µs"
        )


def hostile_rows() -> Iterator[Row]:
    """Yield the failures and retries of random writes on busy CPUs, with and without a loopback.

    The two wirings take turns, so that changes in the host's load affect both alike.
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
    # Counts of a few dozen can double by chance, so the goal has a margin of 1% of the writes.
    ratio = ours["retries"] / max(without["retries"], 1)
    met = ours["retries"] <= 2 * without["retries"] + 20
    yield Row("  retries", str(ours["retries"]), str(without["retries"]), ratio, "<= 2x+20", met)
