"""Fixtures for the host and the VM alike."""

import pytest

from tests.support.service import Bus, Daemon


@pytest.fixture
def bus():
    bus = Bus()
    yield bus
    bus.close()


@pytest.fixture
def start_daemon(bus, tmp_path):
    """Starts wled-daemon with a config's text. No test may leave a traceback in its log."""
    daemons = []

    def start(config, *flags, **options):
        daemons.append(Daemon(bus, tmp_path, config, *flags, **options))
        return daemons[-1].start()

    yield start
    for daemon in daemons:
        daemon.close()
    assert not any("Traceback" in daemon.log for daemon in daemons), daemons[-1].log
