"""Suspends the VM through the real logind. The kernel's pm_test mode then resumes the VM."""

import json
import time
from pathlib import Path

from tests.support.service import wait_until
from tests.vm.guest.system import run

_HOOK = Path("/usr/lib/systemd/system-sleep/test")
_HOOK_LOG = Path("/run/hook.log")


def suspend(before="", after=""):
    """Suspend and resume the VM. Return the output lines of two optional shell commands.

    A systemd-sleep hook runs the command `before` just before the suspend, and the command `after`
    just after the resume.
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
    # systemd words this message differently on Debian 13 ("Performing") and 12 ("Entering").
    words = "Performing sleep operation|Entering sleep state"
    last = run("journalctl", "-o", "json", "-n1", "-g", words)
    return int(json.loads(last)["__MONOTONIC_TIMESTAMP"]) * 1000
