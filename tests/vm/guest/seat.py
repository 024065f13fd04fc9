"""Logs a user in on the VM's display, as a display manager does, and runs commands as that user."""

import json
import time
from contextlib import contextmanager
from pathlib import Path

from tests.vm.guest.system import MEMBER, attempt, run, wait_until

HOME = Path("/home", MEMBER)
RUNTIME = Path("/run/user/1000")
_UNIT = "graphical-login"


@contextmanager
def logged_in(kind, *command, **variables):
    """Log the test user in on tty7, with `command` as the session. `kind` is "wayland" or "x11"."""
    if not HOME.exists():
        run("install", "-d", "-o", MEMBER, HOME)
        run("sed", "-i", f"/^{MEMBER}:/s|:[^:]*:[^:]*$|:{HOME}:/bin/sh|", "/etc/passwd")
    run("chvt", 7)
    variables |= {"XDG_SEAT": "seat0", "XDG_VTNR": 7, "XDG_SESSION_TYPE": kind}
    properties = ("PAMName=login", "TTYPath=/dev/tty7", "StandardInput=tty")
    run(
        "systemd-run",
        "--collect",
        f"--unit={_UNIT}",
        f"--uid={MEMBER}",
        *(f"--property={it}" for it in (*properties, "StandardOutput=journal")),
        *(f"--setenv={name}={value}" for name, value in variables.items()),
        *command,
    )
    try:
        wait_until((RUNTIME / "bus").exists)
        yield
    finally:
        attempt("systemctl", "stop", _UNIT)
        attempt("loginctl", "kill-user", "--signal=KILL", MEMBER)
        wait_until(lambda: attempt("pgrep", "--uid", MEMBER).returncode)
        attempt("systemctl", "stop", "user@1000", "user-runtime-dir@1000")


def in_session(*command):
    """Run a command as the logged-in user, with access to the session bus. Return its output."""
    variables = (f"HOME={HOME}", f"XDG_RUNTIME_DIR={RUNTIME}")
    return run("env", *variables, *command, user=MEMBER)


def start_service(*command, **variables):
    """Start a command as a systemd user service, as GNOME and KDE start their own helpers."""
    settings = (f"--setenv={name}={value}" for name, value in variables.items())
    in_session("systemd-run", "--user", "--collect", *settings, *command)


def wait_for_name(name):
    """Wait until a program owns `name` on the session bus."""
    wait_until(lambda: name in in_session("busctl", "--user", "--acquired").split())


def wait_for_level(device, level):
    wait_until(lambda: device["actual_brightness"] == level)
    # Give the chip time to apply the new level.
    time.sleep(1)


def doctor():
    """Run `wledctl doctor`. Return a dict from each check's name to "status: message; fix"."""
    checks = json.loads(attempt("wledctl", "doctor", "--json").stdout)["checks"]
    return {it["name"]: "{status}: {message}; {fix}".format(**it) for it in checks}


def log():
    """Return the last 60 lines of the journal."""
    return run("journalctl", "--no-hostname", "--output=short-monotonic", "--lines=60")
