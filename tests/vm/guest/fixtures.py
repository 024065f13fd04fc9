"""Fixtures that run the working tree's daemon on a private bus, on the wire module's pins."""

import pytest

from tests.support.configs import toml
from tests.support.datasheets import case
from tests.support.fixtures import bus, start_daemon
from tests.vm.guest.forked import Forked
from tests.vm.guest.observer import Observer

__all__ = ["bus", "drive", "start_daemon"]


@pytest.fixture
def drive(wire, start_daemon):
    """Return a function that starts the daemon for the circuit `name` of datasheets.py.

    That function returns the daemon, its first light, and an Observer of its pins.
    """

    def start(name, spawn=Forked, **keys):
        circuit = case(name)
        daemon = start_daemon(toml(panel=circuit.table(**keys)), spawn=spawn)
        return daemon, daemon.light(), Observer(wire, circuit)

    return start
