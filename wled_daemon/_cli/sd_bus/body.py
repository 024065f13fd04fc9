"""Turns Python values into the arguments of a D-Bus message, and back.

A D-Bus array becomes a list, and an array of dict entries becomes a dict. To write a variant, pass
the pair (signature, value). Reading a variant gives only the value.
"""

from __future__ import annotations

import ctypes
from ctypes import byref, c_char, c_char_p, c_size_t, c_void_p

from wled_daemon._cli.sd_bus.library import check, lib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

_NUMBERS: dict[str, Any] = {
    "y": ctypes.c_uint8,
    "b": ctypes.c_int,
    "n": ctypes.c_int16,
    "q": ctypes.c_uint16,
    "i": ctypes.c_int32,
    "u": ctypes.c_uint32,
    "x": ctypes.c_int64,
    "t": ctypes.c_uint64,
    "d": ctypes.c_double,
}
_TEXTS = ("s", "o", "g")


def write(message: c_void_p, signature: str, values: Iterable[Any]) -> None:
    """Append `values` to the message, as the types in the D-Bus `signature`."""
    for kind, value in zip(_complete_types(signature), values, strict=True):
        if kind in _NUMBERS:
            check(lib.sd_bus_message_append_basic(message, ord(kind), byref(_NUMBERS[kind](value))))
        elif kind in _TEXTS:
            check(lib.sd_bus_message_append_basic(message, ord(kind), value.encode()))
        elif kind == "v":
            _write_container(message, "v", value[0], [value[1:]])
        elif kind[0] == "a":
            items = value.items() if kind[1] == "{" else value
            _write_container(message, "a", kind[1:], [[item] for item in items])
        else:
            _write_container(message, "e" if kind[0] == "{" else "r", kind[1:-1], [value])


def read(message: c_void_p) -> list[Any]:
    """Read the message's remaining values. Inside a container, stop at the container's end."""
    values = []
    kind, contents = c_char(), c_char_p()
    while check(lib.sd_bus_message_peek_type(message, byref(kind), byref(contents))):
        values.append(_read_one(message, kind.value.decode(), (contents.value or b"").decode()))
    return values


def _complete_types(signature: str) -> Iterator[str]:
    """Split a D-Bus signature into its complete types: 'sda{sv}' gives 's', 'd' and 'a{sv}'."""
    start = depth = 0
    for end, code in enumerate(signature, start=1):
        depth += (code in "({") - (code in ")}")
        if code != "a" and not depth:
            yield signature[start:end]
            start = end


def _write_container(message: c_void_p, kind: str, contents: str, rows: list[Any]) -> None:
    """Append an array, variant, struct or dict entry. Each row has the signature `contents`."""
    check(lib.sd_bus_message_open_container(message, ord(kind), contents.encode()))
    for row in rows:
        write(message, contents, row)
    check(lib.sd_bus_message_close_container(message))


def _read_one(message: c_void_p, kind: str, contents: str) -> Any:
    """Read the next value, of type `kind`. `contents` is the signature inside a container type.

    For a basic type, `contents` is empty.
    """
    if not contents:
        cell = c_char_p() if kind in _TEXTS else _NUMBERS.get(kind, ctypes.c_int)()
        check(lib.sd_bus_message_read_basic(message, ord(kind), byref(cell)))
        value: Any = cell.value
        return value.decode() if kind in _TEXTS else bool(value) if kind == "b" else value
    if kind == "a" and contents in _NUMBERS and contents != "b":
        return _read_numbers(message, contents)
    check(lib.sd_bus_message_enter_container(message, ord(kind), contents.encode()))
    items = read(message)
    check(lib.sd_bus_message_exit_container(message))
    return items[0] if kind == "v" else dict(items) if contents[0] == "{" else items


def _read_numbers(message: c_void_p, kind: str) -> Any:
    """Read a whole array of numbers with one call into sd-bus."""
    first, size = ctypes.POINTER(_NUMBERS[kind])(), c_size_t()
    check(lib.sd_bus_message_read_array(message, ord(kind), byref(first), byref(size)))
    return first[: size.value // ctypes.sizeof(_NUMBERS[kind])]
