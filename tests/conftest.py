import pytest

from tests.support.configs import toml
from tests.support.service import Bus, Daemon

pytest.register_assert_rewrite("tests.support.bench")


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


@pytest.fixture
def simulate(start_daemon):
    """Starts a simulation of one backlight, by default an AAT3104-1."""

    def start(*flags, **keys):
        config = toml(panel={"chip": "AAT3104-1", "line": "GPIO17"} | keys)
        return start_daemon(config, "--simulate", *flags)

    return start
