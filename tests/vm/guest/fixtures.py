"""Fixtures that run the daemon from the checkout, on a private bus and the VM's fake GPIO pins."""

import pytest

from tests.support.configs import toml
from tests.support.datasheets import case
from tests.support.fixtures import bus, start_daemon
from tests.vm.guest.forked import Forked
from tests.vm.guest.observer import Observer

__all__ = ["bus", "drive", "start_daemon"]


@pytest.fixture
def drive(wire, start_daemon):
    """Return a function that starts the daemon for a circuit in datasheets.py, such as "AAT3132".

    The function returns the daemon, a D-Bus proxy for the daemon's first light, and an Observer,
    which works out the LED currents from the pins.
    """

    def start(name, spawn=Forked, **keys):
        circuit = case(name)
        daemon = start_daemon(toml(panel=circuit.table(**keys)), spawn=spawn)
        return daemon, daemon.light(), Observer(wire, circuit)

    return start
