"""Fixtures for all the tests that run on the host."""

import os
import time

import pytest

from tests.support.configs import toml
from tests.support.fixtures import bus, start_daemon  # noqa: F401
from tests.support.sysfs import backlight_class  # noqa: F401

pytest.register_assert_rewrite(
    "tests.support.backlight_contract", "tests.support.bench", "tests.support.commands"
)


def pytest_configure():
    """Choose a time zone in which it is about noon.

    Some sample configs have a night, which would otherwise change a test's result in the evening.
    """
    os.environ["TZ"] = f"NOON{time.gmtime().tm_hour - 12:+}"
    time.tzset()


@pytest.fixture
def simulate(start_daemon):  # noqa: F811
    """Return a function that starts a daemon with one simulated chip, by default an AAT3104-1.

    The function takes extra command-line flags as arguments, and config keys as keywords.
    """

    def start(*flags, **keys):
        config = toml(panel={"chip": "AAT3104-1", "line": "GPIO17"} | keys)
        return start_daemon(config, "--simulate", *flags)

    return start


@pytest.fixture
def wledctl(simulate):
    """Start a daemon with a simulated chip. Return a function that runs wledctl against it.

    The function asserts that wledctl succeeds, and returns wledctl's output. The function's
    attribute `daemon` gives access to the daemon.
    """
    daemon = simulate()

    def run(*words):
        done = daemon.wledctl(*words)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.rstrip("\n")

    run.daemon = daemon
    return run
