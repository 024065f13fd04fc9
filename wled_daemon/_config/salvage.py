"""Checks whether a broken config file still names the same chip and pins as an earlier config.

The broken file may not even be valid TOML, so each line is parsed by itself, and a line that cannot
be parsed is skipped. When in doubt, the answer is no: if the file no longer names a pin, the user
may have connected something else to that pin.
"""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from wled_daemon import _limits
from wled_daemon._config.backlight_table import BACKLIGHT_KEYS

_Table = dict[str, Any]

_NAMING_KEYS = ("chip", "line", "loopback", "sel_line", "flash_line", "pwm")
_AMBIGUOUS = object()  # Replaces the value of a key that is set twice, to different values.
_LOOSE_PAIR = re.compile(r"""\s*([\w.-]+)\s*[=:]\s*["'“”]*([^"'“”#]*)""")


def still_names(text: str, old_text: str, backlight: str) -> bool:
    """Return whether the config `text` still names the chip and all the pins of `backlight`.

    `old_text` is an earlier, valid config, and `backlight` is the name of a table in it. Any table
    of `text` may match, since the user may have renamed the table.
    """
    old = tomllib.loads(old_text)["backlight"][backlight]
    return any(_has_wiring(table, old) for table in _tables(text))


def _has_wiring(table: _Table, old: _Table) -> bool:
    """Return whether `table` has the same chip, pins and polarity as the table `old`."""
    # Collect the values of unknown keys. If a key such as `line` seems to be missing, it may only
    # be misspelt, so its old value is looked for in this list.
    unclaimed = [_spelling(value) for key, value in table.items() if key not in BACKLIGHT_KEYS]

    def has(key: str, value: object) -> bool:
        return _spelling(value) in ([_spelling(table[key])] if key in table else unclaimed)

    inverted = _spelling(old.get("active_low", False))
    same_polarity = has("active_low", inverted) or (
        inverted == "false" and "active_low" not in table
    )
    return same_polarity and all(has(key, old[key]) for key in _NAMING_KEYS if key in old)


def _spelling(value: object) -> str:
    return str(value).strip().casefold()


def _tables(text: str) -> Iterator[_Table]:
    """Yield each [table] of `text` as a dict, followed by the tables that are nested in it."""
    for section in re.split(r"(?m)^[ \t]*\[.*$", text):
        table: _Table = {}
        for line in section.split("\n"):
            _merge(table, _read_line(line))
        yield from _with_inner_tables(table)


def _read_line(line: str) -> _Table:
    """Parse one line leniently. Return an empty table if it makes no sense."""
    too_complex = line.count(".") + line.count("{") >= _limits.TOML_DEPTH
    if too_complex or len(line) > _limits.TOML_WORD:
        return {}
    with suppress(ValueError, RecursionError):
        return tomllib.loads(line)
    if pair := _LOOSE_PAIR.match(line):  # Accept a value with missing or wrong quotes.
        *outer, key = pair[1].split(".")
        table: _Table = {key: pair[2]}
        for name in reversed(outer):
            table = {name: table}
        return table
    return {}


def _merge(table: _Table, more: _Table) -> None:
    """Add the keys of `more` to `table`. A key with two different values becomes ambiguous."""
    for key, value in more.items():
        if isinstance(value, dict) and isinstance(table.get(key), dict):
            _merge(table[key], value)
        elif table.setdefault(key, value) != value:
            table[key] = _AMBIGUOUS


def _with_inner_tables(table: _Table) -> Iterator[_Table]:
    yield table
    for value in table.values():
        if isinstance(value, dict):
            yield from _with_inner_tables(value)
