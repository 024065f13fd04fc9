"""Fixtures for a private bus and a daemon on it, for the host and the VM alike."""

import pytest

from tests.support.service import Bus, Daemon


@pytest.fixture
def bus():
    bus = Bus()
    yield bus
    bus.close()


@pytest.fixture
def start_daemon(bus, tmp_path):
    """Return a function that starts wled-daemon with a config's text, and returns the Daemon.

    After the test, every started daemon is killed. A traceback in a daemon's log fails the test.
    """
    daemons = []

    def start(config, *flags, **options):
        daemons.append(Daemon(bus, tmp_path, config, *flags, **options))
        return daemons[-1].start()

    yield start
    for daemon in daemons:
        daemon.close()
    assert not any("Traceback" in daemon.log for daemon in daemons), daemons[-1].log
