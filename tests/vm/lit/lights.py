"""Configures three test lights, and reads their real brightness without asking the daemon.

One light is a fake kernel backlight, which logs the values that it receives. The other two are LED
chips on fake GPIO lines. Their brightness is worked out from the logged edges on those lines.
"""

import os
import select
import signal
from types import SimpleNamespace

from tests.support.configs import toml
from tests.support.datasheets import TOLERANCE_MA, case
from tests.vm.guest.observer import Observer
from tests.vm.guest.panel import AUTO, Panel
from tests.vm.guest.system import NAME, ROOT, run, unit
from tests.vm.guest.wire import EN_SET, EN_SET2, Wire

ABSOLUTE, EASYSCALE = case("AAT3104-1"), case("TPS61165")
LEVELS = {"panel": 200, "absolute": 12, "easyscale": 25}


def config(extra="", **keys):
    """Return a TOML config for the three lights. `keys` are added to every light's table."""
    tables = {
        "panel": AUTO,
        "absolute": ABSOLUTE.table(),
        "easyscale": EASYSCALE.table(line="EN_SET2"),
    }
    return toml(**{name: table | keys for name, table in tables.items()}) + extra


def call(light, *words):
    run("busctl", "call", NAME, f"{ROOT}/{light}", NAME, *words)


def call_all(*words):
    for name in LEVELS:
        call(name, *words)


def end_process(number=signal.SIGKILL):
    """Send the daemon a signal, and wait until the daemon has died."""
    fd = os.pidfd_open(int(unit("MainPID")))
    signal.pidfd_send_signal(fd, number)
    assert select.select([fd], [], [], 120)[0]
    os.close(fd)


def unit_log():
    """Return the last 200 journal messages of this boot from all wled-daemon processes."""
    run("journalctl", "--sync")
    return run("journalctl", "-b", "-o", "cat", "-n", "200", "-t", "wled-daemon")


class Lights:
    """Tracks the real brightness of the three test lights, from the VM's boot onwards."""

    def __init__(self):
        self.panel = Panel()
        self.edges = []  # The GPIO edges between the last two calls of `levels`.
        log = SimpleNamespace(edges=lambda: self.edges, clear=lambda: None)
        self._chips = {
            "absolute": (ABSOLUTE, Observer(log, ABSOLUTE, EN_SET)),
            "easyscale": (EASYSCALE, Observer(log, EASYSCALE, EN_SET2)),
        }

    def levels(self):
        self.edges = Wire().edges()
        Wire().clear()
        levels = {"panel": self.panel.value}
        for name, (circuit, observer) in self._chips.items():
            (ma,), (ladder,) = observer.look(), circuit.ladders
            (levels[name],) = (n for n, it in enumerate(ladder) if abs(it - ma) <= TOLERANCE_MA)
        return levels

    def rests(self, name):
        """Return the LED currents of chip `name` between the last two calls of `levels`."""
        return [ma for (ma,) in self._chips[name][1].rests]
