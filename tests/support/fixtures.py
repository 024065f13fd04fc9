"""Fixtures that start a private D-Bus and wled-daemon. Both host tests and VM tests use them."""

import pytest

from tests.support.service import Bus, Daemon


@pytest.fixture
def bus():
    bus = Bus()
    yield bus
    bus.close()


@pytest.fixture
def start_daemon(bus, tmp_path):
    """Yield a function that takes a config's text, starts wled-daemon, and returns the Daemon.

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
