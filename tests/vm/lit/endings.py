"""Context managers that each end the daemon's systemd service in a different way.

The service is down inside the `with` block. After the block, a test may start the service again.
"""

import shutil
import signal
from contextlib import contextmanager

from tests.vm.guest.system import CONFIG, FILES, UNIT, refused, run, unit
from tests.vm.lit.lights import end_process


@contextmanager
def stop():
    run("systemctl", "stop", UNIT)
    yield


@contextmanager
def disable():
    run("systemctl", "disable", "--now", UNIT)
    yield
    run("systemctl", "enable", UNIT)


@contextmanager
def kill(number=signal.SIGKILL, result="signal"):
    invocation = unit("InvocationID")
    end_process(number)
    run("systemctl", "stop", UNIT)
    # An unchanged InvocationID shows that systemd has not restarted the service.
    assert (unit("InvocationID"), unit("Result")) == (invocation, result)
    yield


def watchdog():
    return kill(signal.SIGSTOP, "watchdog")


@contextmanager
def failed_start():
    CONFIG.write_text(CONFIG.read_text() + "[idel]\n")
    refused("systemctl", "restart", UNIT)
    assert unit("ExecMainStatus") == "78"
    yield


@contextmanager
def removal():
    run("dpkg", "--remove", "wled-daemon")
    yield
    (package,) = FILES.glob("wled-daemon_*.deb")
    run("dpkg", "--install", shutil.copy(package, "/var/tmp"))
