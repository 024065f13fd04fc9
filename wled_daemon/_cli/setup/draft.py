"""Collects the keys of the backlight that 'wledctl setup' writes, from flags and questions."""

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

Answers = dict[str, str | bool]  # Config keys and their values, from flags or from questions.


class Site(NamedTuple):
    """What 'wledctl setup' knows about the config file, the machine and the systemd service."""

    path: Path  # The config file to write.
    old: Config | None  # The file's present config, or None if it is absent or does not load.
    is_local: bool  # Whether the hardware is on this machine, and so can be checked.
    service_runs: bool  # Whether the systemd service reads this file and is running.


class Draft(ABC):
    """A [backlight.NAME] table that is being filled in. Each kind of backlight has a subclass."""

    write_failure: str  # The error to show, with cause and fix, if the daemon's first write fails.

    def __init__(self, site: Site, name: str, keys: Answers) -> None:
        self._site = site
        self._name = name
        self._keys = keys
        self._asked = False

    @abstractmethod
    def complete(self) -> Config:
        """Ask for any missing required keys, and return the checked config.

        If the flags gave every required key, nothing is asked, not even about the optional keys.
        """

    @abstractmethod
    def remark(self) -> str:
        """Return a note for the user about this hardware. Call `complete` first."""

    @abstractmethod
    def _check_hardware(self, config: Config) -> None:
        """Raise WledError if this machine's hardware cannot run the config."""

    def table(self) -> KeyValues:
        """Return the keys and values to write into the config file. Call `complete` first."""
        return {
            key: float(self._keys[key]) if key.endswith(_NUMBER_ENDINGS) else self._keys[key]
            for key in (*FLAGS, *NEGATED)
            if key in self._keys
        }

    def in_flags(self, message: object) -> str:
        """Return a config error or warning with each config key replaced by its flag.

        For example, backlight.panel.fade_ms becomes --fade-ms. The user typed flags, and would be
        confused by a message about a file that is not yet written.
        """
        table, path = f"backlight.{self._name}", self._site.path
        text = str(message).replace(f"{path}: {table}:", "--name:")
        text = text.replace(f"{path}: {table}.", f"{table}.")
        text = text.replace("is above max_value,", f"is above {flag('max_value')},")
        return re.sub(rf"{re.escape(table)}\.(\w+)", lambda it: flag(it[1]), text)

    def _need_terminal(self, missing: str) -> None:
        """Prepare to ask a question. With no terminal, raise the error "setup needs `missing`"."""
        if not prompt.possible():
            raise WledError(
                f"setup needs {missing}, and has no terminal to ask on; see 'wledctl setup --help'"
            )
        self._asked = True

    def _parsed(self, keys: Answers) -> Config:
        """Build a config from the settings in `keys`, without checking the hardware."""
        try:
            return check_config(Section({"backlight": {self._name: keys}}, self._site.path))
        except ConfigError as error:
            raise ConfigError(self.in_flags(error)) from None

    def _checked(self, keys: Answers) -> Config:
        """Build a config from `keys`, and check the hardware too if it is on this machine."""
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
        """Check `keys` after the user answers a question. Strip the "--flag: " from any error."""
        try:
            self._checked(keys)
        except WledError as error:
            raise WledError(re.sub("^--[a-z-]+: ", "", str(error))) from None
