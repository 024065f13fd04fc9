"""Helpers for tests of the installed service.

The helpers run commands as different users, query systemd and the system bus, and work out the LED
current from the edges on the chip's control pin.
"""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from tests.support import datasheets
from tests.vm.guest.wire import EN_SET, Wire

FILES = Path("/job/files")
CONFIG = Path("/etc/wled-daemon/config.toml")
UNIT = "wled-daemon.service"
NAME = "org.wleddaemon.Backlight1"
ROOT = "/org/wleddaemon/Backlight1"
LIGHT = (NAME, f"{ROOT}/panel", NAME)
MEMBER, OUTSIDER = "member", "outsider"  # Two users: one in the group video, and one not.

MA = datasheets.ladder(datasheets.AAT3104_1)
"""The AAT3104-1's current in mA at each level."""


def as_user(user: str) -> tuple[str, ...]:
    """Return the prefix that runs a command as `user`."""
    if user == "root":  # The tests run as root, and each further process is slow under emulation.
        return ()
    return "setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups"


def attempt(*command: object, user: str = "root") -> subprocess.CompletedProcess[str]:
    """Run a command that may fail. The result's `stdout` holds both stdout and stderr."""
    return subprocess.run(
        [*as_user(user), *map(str, command)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd="/",
        text=True,
    )


def run(*command: object, user: str = "root") -> str:
    """Run a command that must succeed, and return its output."""
    result = attempt(*command, user=user)
    assert result.returncode == 0, result.stdout
    return result.stdout


def refused(*command: object, user: str = "root") -> str:
    """Run a command that must fail, and return its output."""
    result = attempt(*command, user=user)
    assert result.returncode != 0, result.stdout
    return result.stdout


def paste(commands: str, folder: Path | str = "/") -> list[str]:
    """Run shell commands from the manual, one per line, and return the lines that they print.

    The commands run as a user outside the group "video". The VM has no sudo, so a command that
    begins with "sudo" runs as root, with that word removed.
    """
    printed = ""
    for line in commands.splitlines():
        user = "root" if line.startswith("sudo ") else OUTSIDER
        printed += run("sh", "-ec", f"cd {folder}; {line.removeprefix('sudo ')}", user=user)
    return printed.splitlines()


def wait_until(condition: Callable[[], object], seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(1)


def unit(name: str) -> str:
    """Return the systemd property `name` of wled-daemon.service."""
    return run("systemctl", "show", "--value", "--property", name, UNIT).strip()


def journal(*matches: str) -> list[dict[str, str]]:
    """Return the running daemon's journal entries, filtered by journalctl's `matches`."""
    run("journalctl", "--sync")
    lines = run("journalctl", "-q", "-o", "json", f"_PID={unit('MainPID')}", "-b", *matches)
    return [json.loads(line) for line in lines.splitlines()]


def read(name: str, user: str = OUTSIDER) -> object:
    """Return the D-Bus property `name` of the light "panel"."""
    return json.loads(run("busctl", "-j", "get-property", *LIGHT, name, user=user))["data"]


def set_level(level: int, user: str = MEMBER) -> None:
    assert run("busctl", "call", *LIGHT, "SetBrightness", "u", level, user=user) == f"u {level}\n"


def currents(line: int = EN_SET) -> list[float | None]:
    """Return the history of the LED current in mA since boot, for an AAT3104-1 chip on `line`."""
    rests: list[float | None] = [0]
    chip = datasheets.case("AAT3104-1").model()
    chip.on_rest = lambda _, glow: rests.append(glow[0])
    for edge in Wire().edges(line):
        chip.control(edge.ns, edge.level)
    chip.advance(time.monotonic_ns())
    return rests


def currents_during(action: Callable[[], object]) -> set[float | None]:
    """Run `action`. Return the set of LED currents (mA) seen just before and during the run."""
    before = len(currents())
    action()
    return set(currents()[before - 1 :])
