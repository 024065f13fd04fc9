"""Builds and reads the GVariants of every call and signal. PyGObject's general way is slow."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from gi.repository import GLib

Variant = Any  # A GLib.Variant; PyGObject has no type annotations.

_Variant = GLib.Variant
_NOTHING_INVALIDATED = _Variant("as", [])
_CONSTRUCTORS = {"u": _Variant.new_uint32, "d": _Variant.new_double}  # By signature.


def unpack(arguments: Variant) -> tuple[Any, ...]:
    """Return a call's arguments. A single whole number, such as a level, is quickest to print."""
    text = arguments.print_(False)[1:-2]
    return (int(text),) if text.isdecimal() else tuple(arguments.unpack())


@lru_cache(maxsize=512)
def level_reply(level: int) -> Variant:
    return _Variant.new_tuple(_Variant.new_uint32(level))


def properties_changed(interface: str, changes: Iterable[tuple[str, str, Any]]) -> Variant:
    """Return the arguments of PropertiesChanged, for one (name, signature, value) or more."""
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
    new = _CONSTRUCTORS.get(signature)
    return _entry(name, new(value) if new else _Variant(signature, value))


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
