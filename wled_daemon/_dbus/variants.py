"""Builds and reads the GVariant values in D-Bus messages, faster than PyGObject's generic code."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from gi.repository import GLib

Variant = Any  # A GLib.Variant; PyGObject has no type annotations.

_Variant = GLib.Variant
_PROPERTIES_CHANGED = GLib.VariantType("(sa{sv}as)")
# The D-Bus types for which Python's str() of a value is also valid GVariant text. The dict type
# a{st} qualifies only if its keys need no escaping. That is true of Statistics, the only property
# of that type.
_PRINTED_ALIKE = ("u", "d", "a{st}")


def unpack(arguments: Variant) -> tuple[Any, ...]:
    """Return a call's arguments as Python values.

    If the only argument is a whole number, such as a level, the number is parsed from the Variant's
    text form. That is ten times as fast as `Variant.unpack`.
    """
    text = arguments.print_(False)[1:-2]
    return (int(text),) if text.isdecimal() else tuple(arguments.unpack())


@lru_cache(maxsize=512)
def level_reply(level: int) -> Variant:
    return _Variant.new_tuple(_Variant.new_uint32(level))


def properties_changed(interface: str, changes: Iterable[tuple[str, str, Any]]) -> Variant:
    """Return the arguments of PropertiesChanged, from each property's name, signature and value.

    The arguments are written as one string, which GLib parses. That is twice as fast as building
    each part through PyGObject.
    """
    entries = ",".join([f"'{name}':<{_text(kind, value)}>" for name, kind, value in changes])
    return _Variant.parse(_PROPERTIES_CHANGED, f"('{interface}',{{{entries}}},[])", None, None)


def _text(signature: str, value: object) -> str:
    """Return a value in GVariant's text format, with its type."""
    if signature in _PRINTED_ALIKE:
        return f"@{signature} {value}"
    return str(_Variant(signature, value).print_(True))
