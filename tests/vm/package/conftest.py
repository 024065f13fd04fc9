"""Fixtures that install the Debian package in the guest, and set up a light."""

import shutil

import pytest

from tests.vm.guest.system import FILES, MEMBER, OUTSIDER, attempt, run


@pytest.fixture(scope="session", autouse=True)
def installed() -> None:
    """Create the two test users and install the package, unless wledctl is already there."""
    if not shutil.which("wledctl"):
        run("systemd-sysusers", "--inline", f"m {MEMBER} video", f"u {OUTSIDER}")
        for package in FILES.glob("*.deb"):
            shutil.copy(package, "/var/tmp")
        run("dpkg", "--install", "/var/tmp/first.deb")


@pytest.fixture(scope="session")
def panel() -> None:
    """Configure the service for an AAT3104-1 chip on the GPIO line EN_SET.

    The line EN_SET_LOOP reads the pulses back. All tests share this config, so a test that changes
    the config must restore it.
    """
    pins = "--line", "EN_SET", "--loopback", "EN_SET_LOOP"
    setup = attempt("wledctl", "setup", "--chip", "AAT3104-1", *pins)
    assert setup.returncode == 0, setup.stdout + run("journalctl", "-n", "30")
