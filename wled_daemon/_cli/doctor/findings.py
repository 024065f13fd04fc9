"""Defines Facts, the input of each check in 'wledctl doctor', and Finding, the result."""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from wled_daemon._bus_names import NAME
from wled_daemon._cli import unit
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.doctor import access
from wled_daemon._cli.unit import ServiceUnit
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import Config
from wled_daemon._errors import HardwareError, WledError
from wled_daemon._linux import backlight_class
from wled_daemon._outputs.driver.finding import find_name


class Finding(NamedTuple):
    """The result of one check.

    Only the status "problem" makes the command fail. A skipped check's message says why it was
    skipped.
    """

    status: Literal["ok", "skipped", "warning", "problem"]
    message: str
    fix: str = ""


class Skipped(Exception):
    """Raised to skip a check that does not apply, or whose prerequisite is missing."""

    def __init__(self, reason: str, fix: str = "") -> None:
        super().__init__(reason)
        self.finding = Finding("skipped", reason, fix)


def problem(error: object, fix: str = "") -> Finding:
    """Turn an error that reads 'cause; fix' into a Finding with the status "problem".

    If the error's text has no part after a semicolon, the argument `fix` is used instead.
    """
    cause, _, own_fix = str(error).partition("; ")
    return Finding("problem", cause, own_fix or fix)


def input_denied(user: access.Account, action: str, node: object) -> Finding:
    """Return the warning that the daemon's user may not `action`, such as "open", an input node."""
    fix = f"run 'sudo usermod -aG input {user.name}', then restart the daemon"
    return Finding("warning", f"user {user.name} cannot {action} {node}", fix)


class Facts:
    """What the checks know about the config, the service and the running daemon.

    Each fact is looked up once, when a check first needs it. No look-up starts the daemon.
    """

    def __init__(self, path: Path, bus_kind: str) -> None:
        self.path = path
        self.bus_kind = bus_kind

    @cached_property
    def loaded(self) -> Config | WledError:
        """The config, or the error from loading it."""
        try:
            return load_config(self.path)
        except WledError as error:
            return error

    @property
    def config(self) -> Config | None:
        """The config if it is valid and has a backlight, else None."""
        return self.loaded if isinstance(self.loaded, Config) and self.loaded.backlights else None

    def require_config(self, reason: str = "needs the config") -> Config:
        """Return the config. Raises Skipped with `reason` if there is no usable config."""
        if not self.config:
            raise Skipped(reason)
        return self.config

    def require_light(self, name: str) -> Properties:
        """Return a light's D-Bus properties. Raises Skipped if the daemon lacks that light."""
        if name not in self.lights:
            raise Skipped("needs the daemon to be running")
        return self.lights[name]

    @cached_property
    def unit(self) -> ServiceUnit | None:
        """The systemd service, if it is installed and uses this config and this bus."""
        return unit.find() if self.bus_kind == "system" and unit.reads(self.path) else None

    @cached_property
    def daemon_user(self) -> access.Account | None:
        """The account that the daemon runs as, or None if that account does not exist.

        This is the systemd service's user. If there is no service, it is the user running wledctl.
        """
        if not self.unit:
            return access.caller()
        groups = self.unit.get("SupplementaryGroups").split()
        return access.account(self.unit.get("User") or "root", groups)

    @cached_property
    def client(self) -> Client | WledError:
        """A client of the daemon, or the error from connecting to the bus."""
        try:
            return Client(self.bus_kind, may_start=False)
        except WledError as error:
            return error

    @cached_property
    def on_bus(self) -> bool:
        """Whether a running wled-daemon has claimed its D-Bus name."""
        return isinstance(self.client, Client) and bool(self.client.bus.owner(NAME))

    @cached_property
    def answer(self) -> list[Properties] | WledError:
        """The properties of the daemon's lights, or the error from asking for them."""
        if isinstance(self.client, WledError):
            return self.client
        try:
            return self.client.lights(allow_none=True)
        except WledError as error:
            return error

    @property
    def lights(self) -> dict[str, Properties]:
        """The properties of the daemon's lights by name. Empty if the daemon did not answer."""
        return {} if isinstance(self.answer, WledError) else {it["Name"]: it for it in self.answer}

    @cached_property
    def kernel_devices(self) -> dict[str, Path]:
        """The folder in /sys/class/backlight of each kernel backlight found, by light name."""
        found = {}
        for kernel in self.config.kernel_devices if self.config and not self.simulated else ():
            with suppress(HardwareError):
                found[kernel.name] = backlight_class.CLASS / find_name(kernel)
        return found

    @property
    def simulated(self) -> bool:
        return any(light["Simulated"] for light in self.lights.values())

    @property
    def chips_are_closed(self) -> bool:
        """Whether the caller lacks the permission to open some /dev/gpiochip*."""
        chips = Path("/dev").glob("gpiochip*")
        return not all(os.access(chip, os.R_OK | os.W_OK) for chip in chips)
