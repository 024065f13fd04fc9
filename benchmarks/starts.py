"""Compares the start-up times of the daemon and of wledctl with that of `python3 -c pass`.

This module runs inside the VM, on the installed package.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.report import Row, at_most
from tests.support.configs import toml
from tests.support.service import NAME, ROOT, Bus, Daemon
from tests.vm.guest.wire import EN_SET, Wire

# How often each measurement is repeated. A few runs are enough: the VM's clock counts executed
# instructions, so the times hardly vary.
_TURNS = 3
_COMMANDS = ("set +1", "-q set 5%-", "get", "off", "on", "dim", "sleep", "wake")


def _cpu_ms(bus: Bus, *command: str, check: bool = True) -> float:
    """Return the median CPU time of a command. With `check`, the command must succeed."""

    def once() -> float:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": None if check else subprocess.DEVNULL}
        with subprocess.Popen(command, env=bus.env, **quiet) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert not (check and status), command
        return 1000 * (usage.ru_utime + usage.ru_stime)

    return median(once() for _ in range(_TURNS))


def _first_edge_ms(daemon: Daemon) -> float:
    """Run the daemon once. Return the time from its launch until it first drives the pin high."""
    wire = Wire()
    wire.reset()
    start_ns = time.monotonic_ns()
    daemon.start()
    first = next(edge for edge in wire.edges(EN_SET) if edge.level)
    daemon.stop()
    return (first.ns - start_ns) / 1e6


def _rows(bus: Bus, daemon: Daemon) -> Iterator[Row]:
    bare = _cpu_ms(bus, "python3", "-c", "pass")
    first_edge = median(_first_edge_ms(daemon) for _ in range(_TURNS))
    yield at_most("the daemon, exec to first edge / python3 -c pass", first_edge, bare, "ms", 7)
    daemon.start()
    for words in _COMMANDS:
        ours = _cpu_ms(bus, "wledctl", *words.split())
        yield at_most(f"wledctl {words} / the same", ours, bare, "ms", 2)
    busctl = _cpu_ms(bus, "busctl", "call", NAME, f"{ROOT}/default", NAME, "Step", "i", "1")
    yield at_most("busctl call ... Step / the same", busctl, bare, "ms", None)
    # brightnessctl finds no backlight device in this VM, so its exit status is ignored.
    brightnessctl = _cpu_ms(bus, "brightnessctl", "-l", check=False)
    yield at_most("brightnessctl -l / the same", brightnessctl, bare, "ms", None)


def main() -> None:
    config = toml(panel={"chip": "AAT3104-1", "line": "EN_SET"})
    with (
        closing(Bus()) as bus,
        TemporaryDirectory() as folder,
        closing(Daemon(bus, Path(folder), config, "--wait")) as daemon,
    ):
        Path(sys.argv[1]).write_text(json.dumps(list(_rows(bus, daemon))))


if __name__ == "__main__":
    main()
