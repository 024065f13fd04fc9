"""Queries and controls wled-daemon.service through systemctl."""

import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from wled_daemon._config.settings import DEFAULT_PATH
from wled_daemon._errors import WledError

NAME = "wled-daemon.service"
JOURNAL = "sudo journalctl -u wled-daemon -e"

_SHOWN = (
    "LoadState",
    "ActiveState",
    "SubState",
    "UnitFileState",
    "Result",
    "StatusText",
    "User",
    "SupplementaryGroups",
    "LimitRTPRIOSoft",
    "RestrictRealtime",
)


class ServiceUnit(NamedTuple):
    """The properties that 'systemctl show' reports for the service."""

    properties: dict[str, str]

    def get(self, name: str) -> str:
        return self.properties.get(name, "")

    @property
    def active(self) -> bool:
        return self.get("ActiveState") in ("active", "reloading")

    @property
    def cause(self) -> str:
        """The reason why the service is not running.

        A daemon that exits with an error leaves its message as the unit's status text.
        """
        status = self.get("StatusText")
        if self.get("Result") == "exit-code" and status:
            return status
        return f"systemd reports {self.get('Result')!r}; '{JOURNAL}' says more"


def reads(config: Path) -> bool:
    """Return whether `config` is the file that the service reads."""
    return os.path.realpath(config) == os.path.realpath(DEFAULT_PATH)


def find() -> ServiceUnit | None:
    """Return the service's properties, or None if systemd is not running or lacks the unit."""
    if not Path("/run/systemd/system").is_dir():
        return None
    shown = _systemctl("show", f"--property={','.join(_SHOWN)}").stdout
    unit = ServiceUnit(dict(line.partition("=")[::2] for line in shown.splitlines()))
    return None if unit.get("LoadState") in ("", "not-found") else unit


def enable_and_restart() -> None:
    """Enable and restart the service, and return when the daemon is ready.

    The service may be stopped, failed or running beforehand.
    """
    enabled = _systemctl("enable")
    if enabled.returncode:
        fix = "sudo systemctl unmask wled-daemon" if "masked" in enabled.stderr else JOURNAL
        raise WledError(f"{NAME} cannot be enabled ({enabled.stderr.strip()}); try '{fix}'")
    restart()


def stop() -> None:
    stopped = _systemctl("stop")
    if stopped.returncode:
        raise WledError(f"{NAME} did not stop: {stopped.stderr.strip()}")


def restart() -> None:
    _systemctl("reset-failed")  # After repeated failures, systemd would refuse to start it.
    started = _systemctl("restart")
    if started.returncode:
        unit = find()
        raise WledError(f"{NAME} did not start: {unit.cause if unit else started.stderr.strip()}")


def _systemctl(*words: str) -> subprocess.CompletedProcess[str]:
    return _run("systemctl", "--no-ask-password", *words, NAME)


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise WledError(f"{command[0]} cannot be run: {error.strerror}; check PATH") from None
