"""Suspends the guest through the real logind. The kernel's pm_test mode resumes it by itself."""

import json
import time
from pathlib import Path

from tests.support.service import wait_until
from tests.vm.guest.system import run

_HOOK = Path("/usr/lib/systemd/system-sleep/test")
_HOOK_LOG = Path("/run/hook.log")


def suspend(before="", after=""):
    """Suspend and resume the guest. Return the lines that `before` and `after` printed.

    Both are shell commands, which a systemd-sleep hook runs before the suspend and after the
    resume.
    """
    Path("/sys/power/pm_test").write_text("freezer")
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("0")
    _HOOK.parent.mkdir(exist_ok=True)
    _HOOK.write_text(
        f"#!/bin/sh\nexec >>{_HOOK_LOG} 2>&1\nPATH=$PATH:/usr/local/bin\n"
        f'if [ "$1" = pre ]; then {before or ":"}; else {after or ":"}; fi\n'
    )
    _HOOK.chmod(0o755)
    _HOOK_LOG.write_text("")
    wait_until(lambda: "wled-daemon" in run("systemd-inhibit", "--list"))
    exits = run("dmesg").count("PM: suspend exit")
    run("systemctl", "suspend")
    wait_until(lambda: run("dmesg").count("PM: suspend exit") > exits)
    wait_until(lambda: "suspend" not in run("systemctl", "list-jobs"))
    time.sleep(5)
    return _HOOK_LOG.read_text().splitlines()


def started_sleeping_ns():
    """Return the monotonic time at which systemd last logged the start of a suspend."""
    # systemd's message on Debian 13, or on Debian 12.
    words = "Performing sleep operation|Entering sleep state"
    last = run("journalctl", "-o", "json", "-n1", "-g", words)
    return int(json.loads(last)["__MONOTONIC_TIMESTAMP"]) * 1000
