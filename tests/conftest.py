import pytest

from tests.support.configs import toml
from tests.support.fixtures import bus, start_daemon  # noqa: F401
from tests.support.sysfs import backlight_class  # noqa: F401

pytest.register_assert_rewrite(
    "tests.support.backlight_contract", "tests.support.bench", "tests.support.commands"
)


@pytest.fixture
def simulate(start_daemon):  # noqa: F811
    """Starts a simulation of one backlight, by default an AAT3104-1."""

    def start(*flags, **keys):
        config = toml(panel={"chip": "AAT3104-1", "line": "GPIO17"} | keys)
        return start_daemon(config, "--simulate", *flags)

    return start


@pytest.fixture
def wledctl(simulate):
    """Runs wledctl against such a simulation, and returns what it printed."""
    daemon = simulate()

    def run(*words):
        done = daemon.wledctl(*words)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.rstrip("\n")

    run.daemon = daemon
    return run
