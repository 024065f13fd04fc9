"""GVariants for the calls and signals of every write. PyGObject's general way is far slower."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from gi.repository import GLib

Variant = Any

_Variant = GLib.Variant
_REMEMBERED, _LONGEST_TEXT = 256, 100
_NOTHING_INVALIDATED = _Variant("as", [])


_unpacked: dict[str, tuple[Any, ...]] = {}


def unpack(arguments: Variant) -> tuple[Any, ...]:
    """Callers repeat themselves, and printing is the one way to read a GVariant in one call."""
    text = arguments.print_(True)
    if (values := _unpacked.get(text)) is None:
        values = tuple(arguments.unpack())
        if len(_unpacked) == _REMEMBERED:
            _unpacked.clear()
        if len(text) <= _LONGEST_TEXT:
            _unpacked[text] = values
    return values


@lru_cache(maxsize=512)
def level_reply(level: int) -> Variant:
    return _Variant("(u)", (level,))


def properties_changed(interface: str, changes: Iterable[tuple[str, str, Any]]) -> Variant:
    """The signal's arguments, from (name, signature, value). There must be a change."""
    entries = [
        _entry(name, _counters(value))
        if signature == "a{st}"
        else _property(name, signature, value)
        for name, signature, value in changes
    ]
    changed = _Variant.new_array(None, entries)
    return _Variant.new_tuple(_string(interface), changed, _NOTHING_INVALIDATED)


@lru_cache(maxsize=512)
def _property(name: str, signature: str, value: object) -> Variant:
    return _entry(name, _Variant(signature, value))


def _entry(name: str, value: Variant) -> Variant:
    return _Variant.new_dict_entry(_string(name), _Variant.new_variant(value))


def _counters(counters: dict[str, int]) -> Variant:
    return _Variant.new_array(None, [_counter(*item) for item in counters.items()])


@lru_cache(maxsize=16)
def _counter(name: str, count: int) -> Variant:
    return _Variant.new_dict_entry(_string(name), _Variant.new_uint64(count))


@lru_cache(maxsize=64)
def _string(text: str) -> Variant:
    return _Variant.new_string(text)
