"""Cuts valid TOML into its statements, and writes new ones.

It only finds where a statement ends; tomllib says what each one means. Debian 12's tomlkit is no
help: it reorders tables, and drops the comments above a table together with the one before.
"""

import tomllib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wled_daemon._config.toml_scan import all_tokens

KeyValues = Mapping[str, str | float | bool]
KeyPath = tuple[str, ...]


class Statement(NamedTuple):
    """A header, a key with its value, or a line with neither."""

    code: str
    comment: str  # The rest of its last line, without the line break.
    header: KeyPath  # The one that it stands under, or is.
    key: KeyPath = ()

    @property
    def text(self) -> str:
        return f"{self.code}{self.comment}\n"

    @property
    def path(self) -> KeyPath:
        return self.header + self.key if self.code else ()

    @property
    def value(self) -> str:
        """As it is written."""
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
    """Where the separator is outside of all quotes, comments and brackets."""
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
    path: list[str] = []
    inner: object = _loads(code)
    while isinstance(inner, dict) and inner:
        ((key, inner),) = inner.items()
        path.append(key)
    return tuple(path)


def _loads(code: str) -> dict[str, object]:
    return tomllib.loads(code.replace("\xa0", " "))  # As the config's loader does.
