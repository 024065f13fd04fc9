"""The backlight that 'wledctl setup' is to write: from its flags, and from questions."""

import re
from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

from wled_daemon._cli import prompt
from wled_daemon._cli.setup.flags import FLAGS, NEGATED, flag
from wled_daemon._cli.setup.toml_text import KeyValues
from wled_daemon._config.load import check_config
from wled_daemon._config.section import Section
from wled_daemon._config.settings import Config
from wled_daemon._errors import ConfigError, WledError

_NUMBER_ENDINGS = ("_hz", "_ms", "_ohms", "_ma", "_percent", "_value")

Answers = dict[str, str | bool]


class Site(NamedTuple):
    """Where the backlight is to run."""

    path: Path
    old: Config | None  # What that file says now, if it loads.
    is_local: bool  # The hardware is on this machine, and may be looked at.
    service_runs: bool  # The service reads that file, and is running.


class Draft(ABC):
    """What the kinds of backlight have in common."""

    write_failure: str  # The cause and the fix, should the daemon's first write fail.

    def __init__(self, site: Site, name: str, keys: Answers) -> None:
        self._site = site
        self._name = name
        self._keys = keys
        self._asked = False

    @abstractmethod
    def complete(self) -> Config:
        """Ask for what is missing. Whoever is asked anything is offered the options too."""

    @abstractmethod
    def remark(self) -> str:
        """What the user should know about this hardware. Only after `complete`."""

    @abstractmethod
    def _check_hardware(self, config: Config) -> None:
        """Raises WledError for a config that this machine cannot run."""

    def table(self) -> KeyValues:
        """Only after `complete`."""
        return {
            key: float(self._keys[key]) if key.endswith(_NUMBER_ENDINGS) else self._keys[key]
            for key in (*FLAGS, *NEGATED)
            if key in self._keys
        }

    def in_flags(self, message: object) -> str:
        """The user wrote flags, and there is no file yet."""
        table, path = f"backlight.{self._name}", self._site.path
        text = str(message).replace(f"{path}: {table}:", "--name:")
        text = text.replace(f"{path}: {table}.", f"{table}.")
        text = text.replace("is above max_value,", f"is above {flag('max_value')},")
        return re.sub(rf"{re.escape(table)}\.(\w+)", lambda it: flag(it[1]), text)

    def _need_terminal(self, missing: str) -> None:
        if not prompt.possible():
            raise WledError(
                f"setup needs {missing}, and has no terminal to ask on; see 'wledctl setup --help'"
            )
        self._asked = True

    def _parsed(self, keys: Answers) -> Config:
        try:
            return check_config(Section({"backlight": {self._name: keys}}, self._site.path))
        except ConfigError as error:
            raise ConfigError(self.in_flags(error)) from None

    def _checked(self, keys: Answers) -> Config:
        config = self._parsed(keys)
        self._check_if_local(config)
        return config

    def _check_if_local(self, config: Config) -> None:
        try:
            if self._site.is_local:
                self._check_hardware(config)
        except WledError as error:
            raise WledError(self.in_flags(error)) from None

    def _check_answer(self, keys: Answers) -> None:
        try:
            self._checked(keys)
        except WledError as error:
            raise WledError(re.sub("^--[a-z-]+: ", "", str(error))) from None
