"""wledctl against a daemon that has not been restarted since an upgrade."""

import subprocess
import sys

import pytest

from tests.support.commands import assert_fails
from tests.support.configs import CHECKOUT

ADVICE = "older than this wledctl; restart it with 'sudo systemctl restart wled-daemon'"


@pytest.fixture
def old_daemon(bus, request):
    command = [sys.executable, CHECKOUT / "tests/support/old_daemon.py", request.param]
    with subprocess.Popen(command, env=bus.env, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield
        process.terminate()


@pytest.mark.parametrize("old_daemon", ["0.1.0"], indirect=True)
def test_the_first_release_is_to_be_restarted(old_daemon, bus):
    for line in ("set 1", "-d panel off", "dim", "-s get", "info", "list", "watch", "selftest"):
        assert_fails(bus.run("wledctl", *line.split()), 1, ADVICE)
    assert "older than this wledctl" in bus.run("wledctl", "doctor").stdout
    assert bus.run("wledctl", "get").stdout == "1\n"


@pytest.mark.parametrize("old_daemon", ["0.2.0"], indirect=True)
def test_the_second_is_only_for_what_it_lacks(old_daemon, bus):
    assert_fails(bus.run("wledctl", "set", "1", "--no-wake"), 1, ADVICE)
    assert bus.run("wledctl", "-m", "set", "1").stdout == "panel,backlight,1,100%,1\n"
    assert_fails(bus.run("wledctl", "-d", "other", "set", "1"), 1, "there is no light 'other'")
