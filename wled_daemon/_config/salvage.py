"""Finds out whether a config that does not load still names a chip and its pins.

The file may not even be valid TOML. So each line is read by itself, and one that makes no sense is
left out. In doubt the answer is no, since a pin that the file has dropped may be rewired.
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
_AMBIGUOUS = object()  # The value of a key that a table has twice, with different values.
_LOOSE_PAIR = re.compile(r"""\s*([\w.-]+)\s*[=:]\s*["'“”]*([^"'“”#]*)""")


def still_names(text: str, old_text: str, backlight: str) -> bool:
    """Return whether a table of `text` has the chip and every pin that a backlight had.

    `old_text` is a config that loads. The table may have been renamed since.
    """
    old = tomllib.loads(old_text)["backlight"][backlight]
    return any(_has_wiring(table, old) for table in _tables(text))


def _has_wiring(table: _Table, old: _Table) -> bool:
    # A value under an unknown key may stand for a key that is missing: that is the typo.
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
    """Yield what stands under each header, and every table within that."""
    for section in re.split(r"(?m)^[ \t]*\[.*$", text):
        table: _Table = {}
        for line in section.split("\n"):
            _merge(table, _read_line(line))
        yield from _with_inner_tables(table)


def _read_line(line: str) -> _Table:
    too_complex = line.count(".") + line.count("{") >= _limits.TOML_DEPTH
    if too_complex or len(line) > _limits.TOML_WORD:
        return {}
    with suppress(ValueError, RecursionError):
        return tomllib.loads(line)
    if pair := _LOOSE_PAIR.match(line):  # Its quotes are missing, or of the wrong kind.
        *outer, key = pair[1].split(".")
        table: _Table = {key: pair[2]}
        for name in reversed(outer):
            table = {name: table}
        return table
    return {}


def _merge(table: _Table, more: _Table) -> None:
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
