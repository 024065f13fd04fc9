"""Gives typed access to one TOML table, with errors that name the file, key and reason."""

import datetime
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TypeVar

from wled_daemon import _limits
from wled_daemon._errors import ConfigError

Word = TypeVar("Word", bound=str)
# Maps each table header of a file, such as "[idle]", to the keys that are valid in that table.
# Top-level keys are under "".
Layout = Mapping[str, Collection[str]]

# The values that users write to switch an optional setting off.
_WORDS_FOR_NONE = ("0", "0.0", "-1", "inf", "false", "never", "none", "off", "")


class Section:
    """One table of a TOML file, with getters that check each value and raise ConfigError.

    If a getter is called with `default=None`, a missing key is an error.
    """

    def __init__(
        self, values: dict[str, object], path: Path, name: str = "", layout: Layout | None = None
    ) -> None:
        self._values = values
        self.path = path
        self._prefix = f"{name}." if name else ""
        self._layout = layout or {}

    def with_layout(self, layout: Layout) -> "Section":
        """Return a copy of this top-level table, with `layout` as the valid keys of each table.

        An error for a misplaced key can then name the table in which the key belongs.
        """
        return Section(self._values, self.path, layout=layout)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def names(self) -> list[str]:
        return list(self._values)

    def error(self, key: str, reason: str) -> ConfigError:
        return ConfigError(f"{self.path}: {self._prefix}{key[:80]}: {reason}")

    def allow(self, known: Collection[str]) -> None:
        """Raise ConfigError if the table has a key that is not in `known`.

        An unknown key is never ignored: it may be a misspelt setting that protects the LEDs.
        """
        for key in self._values:
            if key not in known:
                from wled_daemon._config.key_hints import key_advice

                raise self.error(key, key_advice(key, known, self._layout))

    def raw(self, key: str, default: object = None) -> object:
        """Return a key's value without checking its type."""
        value = self._values.get(key, default)
        if value is None:
            raise self.error(key, "is required")
        return value

    def section(self, key: str) -> "Section":
        """Return the table under `key`, or an empty table if the key is absent."""
        value = self.raw(key, {})
        if not isinstance(value, dict):
            raise self._expected(key, f"a table, as in [{self._prefix}{key}]", value)
        return Section(value, self.path, self._prefix + key, self._layout)

    def sections(self, key: str) -> list["Section"]:
        """Return the tables named `key`. The file may write one as [key], or several as [[key]].

        Error messages count the tables of an array from 1, as in night[1].
        """
        value = self.raw(key, [])
        if isinstance(value, dict):
            return [self.section(key)]
        if not isinstance(value, list) or not all(isinstance(it, dict) for it in value):
            raise self._expected(key, f"a table, as in [{key}] or [[{key}]]", value)
        return [
            Section(it, self.path, f"{key}[{n}]", self._layout)
            for n, it in enumerate(value, start=1)
        ]

    def text(self, key: str, default: str | None = None) -> str:
        return self._text(key, self.raw(key, default))

    def name(self, key: str, what: str) -> str:
        """Return a key's text, which must be a name and not true or false.

        `what` completes the error "must be the name of ...".
        """
        value = self.raw(key)
        if not isinstance(value, str) or value.strip().casefold() in ("true", "false"):
            raise self._expected(key, f"the name of {what}", value)
        return self._text(key, value)

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(self._text(key, item) for item in self._list(key, self.raw(key, [])))

    def choice(self, key: str, choices: Collection[Word], default: str | None = None) -> Word:
        value = self.raw(key, default)
        for choice in choices:
            if str(value).strip().casefold() == choice.casefold():
                return choice
        raise self._expected(key, " or ".join(f'"{choice}"' for choice in choices), value)

    def flag(self, key: str, default: bool = False) -> bool:
        value = self.raw(key, default)
        word = str(value).strip().casefold()
        if word not in ("true", "false"):
            raise self._expected(key, "true or false", value)
        return word == "true"

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        return self._number(key, self.raw(key, default), low, high)

    def optional_number(
        self, key: str, low: float, high: float, for_none: str = ""
    ) -> float | None:
        """Return a number from `low` to `high`, or None if the key is absent.

        `for_none` is the advice for a user who writes 0, "off" or the like to switch the key off.
        """
        if key not in self:
            return None
        value = self.raw(key)
        if for_none and str(value).strip().casefold() in _WORDS_FOR_NONE:
            raise self._expected(key, _number_from(low, high), value, for_none)
        return self.number(key, low, high)

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        number = self.number(key, low, high, default)
        if not number.is_integer():
            raise self._expected(key, "a whole number", number)
        return int(number)

    def numbers(self, key: str, low: float, high: float) -> tuple[float, ...]:
        return self._numbers(key, self.raw(key), low, high)

    def number_rows(self, key: str, low: float, high: float) -> tuple[tuple[float, ...], ...]:
        return tuple(self._numbers(key, row, low, high) for row in self._list(key, self.raw(key)))

    def _text(self, key: str, value: object) -> str:
        if not isinstance(value, str) or not value.strip() or not value.strip().isprintable():
            raise self._expected(key, 'one line of text in "quotes"', value)
        return value.strip()

    def _list(self, key: str, value: object) -> list[object]:
        if not isinstance(value, list):
            raise self._expected(key, "a list in [brackets]", value)
        if len(value) > _limits.CODES:
            raise self.error(key, f"has {len(value)} entries; the limit is {_limits.CODES}")
        return value

    def _numbers(self, key: str, value: object, low: float, high: float) -> tuple[float, ...]:
        return tuple(self._number(key, item, low, high) for item in self._list(key, value))

    def _number(self, key: str, value: object, low: float, high: float) -> float:
        try:
            number = float(value) if isinstance(value, int | float | str) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if isinstance(value, bool) or not low <= number <= high:
            advice = ""
            if isinstance(value, datetime.time):  # TOML reads 00:05:00 as a time of day.
                value = str(value)
            if isinstance(value, str) and value.strip() and math.isnan(number):
                from wled_daemon._config.number_hints import number_advice

                advice = number_advice(key, value[:60])
            raise self._expected(key, _number_from(low, high), value, advice)
        return number

    def _expected(self, key: str, expected: str, value: object, advice: str = "") -> ConfigError:
        """Return an error of the form "must be EXPECTED, not VALUE; ADVICE"."""
        try:
            shown = str(value).lower() if isinstance(value, bool) else repr(value)[:60]
        except RecursionError:  # The value is nested too deeply to print.
            shown = "that"
        return self.error(key, f"must be {expected}, not {shown}" + (advice and f"; {advice}"))


def _number_from(low: float, high: float) -> str:
    return f"a number from {low:.10g} to {high:.10g}"
