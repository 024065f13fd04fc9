"""Splits valid TOML into its statements, and writes values as TOML.

This module only finds where each statement ends, and leaves the parsing to tomllib. The library
tomlkit is not used, because its Debian 12 version damages files: it reorders tables, and removing
one table also drops the comments above the next.
"""

import tomllib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wled_daemon._config.toml_scan import all_tokens

KeyValues = Mapping[str, str | float | bool]
KeyPath = tuple[str, ...]  # The parts of a dotted name, such as ("backlight", "panel", "chip").


class Statement(NamedTuple):
    """One statement of TOML: a table header, a `key = value`, or a blank or comment line."""

    code: str  # The statement's text, without its trailing comment.
    comment: str  # The rest of the statement's last line, without the line break.
    header: KeyPath  # The table that the statement is in, or that it opens if it is a header.
    key: KeyPath = ()

    @property
    def text(self) -> str:
        return f"{self.code}{self.comment}\n"

    @property
    def path(self) -> KeyPath:
        """The table's name parts followed by the key's. Empty for a blank or comment line."""
        return self.header + self.key if self.code else ()

    @property
    def value(self) -> str:
        """The text after the equals sign, as it is written in the file."""
        return "=".join(split(self.code, "=")[1:]).strip()


def statements(text: str) -> Iterator[Statement]:
    header: KeyPath = ()
    for line in split(text.removesuffix("\n"), "\n"):
        parts = [token.text for token in all_tokens(line)]
        code = "".join(parts[:-1] if parts and parts[-1].startswith("#") else parts).rstrip()
        key: KeyPath = ()
        if code.lstrip().startswith("["):
            header = _path(code)
        elif code:
            key = _path(f"{split(code, '=')[0]} = 0")
        yield Statement(code, line.removeprefix(code), header, key)


def split(text: str, separator: str) -> list[str]:
    """Split the text at each `separator` that is outside all quotes, comments and brackets."""
    parts: list[list[str]] = [[]]
    for token in all_tokens(text):
        if token.text == separator and not token.depth:
            parts.append([])
        else:
            parts[-1].append(token.text)
    return ["".join(part) for part in parts]


def read_value(text: str) -> object:
    return _loads(f"value = {text}")["value"]


def write_value(value: str | float | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{"".join(map(_escaped, value))}"'
    return repr(value).removesuffix(".0")


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08X}"


def _path(code: str) -> KeyPath:
    """Return the parts of the dotted name in a table header or in a `key = value` line."""
    path: list[str] = []
    inner: object = _loads(code)
    while isinstance(inner, dict) and inner:
        ((key, inner),) = inner.items()
        path.append(key)
    return tuple(path)


def _loads(code: str) -> dict[str, object]:
    # Treat no-break spaces as spaces, as the config's loader does.
    return tomllib.loads(code.replace("\xa0", " "))
