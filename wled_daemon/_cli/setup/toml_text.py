"""Cuts valid TOML into its statements, and writes new ones.

It only finds where a statement ends; tomllib says what each one means. Debian 12's tomlkit is no
help: it reorders tables, and drops the comments above a table together with the one before.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

KeyValues = Mapping[str, str | float | bool]
KeyPath = tuple[str, ...]

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''  # Text with escapes,
    r"|'''.*?'{3,5}|'[^']*'"  # text without,
    r"|#[^\n]*|[\w-]+|.",  # a comment, a word, or any other character.
    re.DOTALL,
)
_NESTING = {"[": 1, "{": 1, "]": -1, "}": -1}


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
        parts = tokens(line)
        code = "".join(parts[:-1] if parts and parts[-1].startswith("#") else parts).rstrip()
        key: KeyPath = ()
        if code.lstrip().startswith("["):
            header = _path(code)
        elif code:
            key = _path(f"{split(code, '=')[0]} = 0")
        yield Statement(code, line.removeprefix(code), header, key)


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(text)


def split(text: str, separator: str) -> list[str]:
    """Where the separator is outside of all quotes, comments and brackets."""
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens(text):
        depth += _NESTING.get(token, 0)
        if token == separator and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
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
