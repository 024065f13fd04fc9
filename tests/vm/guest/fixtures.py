"""A daemon from the working tree on the wire module's pins, and an observer of them."""

import pytest

from tests.support.configs import toml
from tests.support.datasheets import case
from tests.support.fixtures import bus, start_daemon
from tests.vm.guest.forked import Forked
from tests.vm.guest.observer import Observer

__all__ = ["bus", "drive", "start_daemon"]


@pytest.fixture
def drive(wire, start_daemon):
    """Starts the daemon for a circuit. Returns it, its first light and the observer."""

    def start(name, spawn=Forked, **keys):
        circuit = case(name)
        daemon = start_daemon(toml(panel=circuit.table(**keys)), spawn=spawn)
        return daemon, daemon.light(), Observer(wire, circuit)

    return start
