"""Builds and reads the GVariants of every call and signal. PyGObject's general way is slow."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from gi.repository import GLib

Variant = Any  # A GLib.Variant; PyGObject has no type annotations.

_Variant = GLib.Variant
_PROPERTIES_CHANGED = GLib.VariantType("(sa{sv}as)")
# The types that Python prints as GLib reads them. The keys of our one a{st} need no escaping.
_PRINTED_ALIKE = ("u", "d", "a{st}")


def unpack(arguments: Variant) -> tuple[Any, ...]:
    """Return a call's arguments as Python values.

    A single whole number, such as a level, is read from its printed form, ten times as fast.
    """
    text = arguments.print_(False)[1:-2]
    return (int(text),) if text.isdecimal() else tuple(arguments.unpack())


@lru_cache(maxsize=512)
def level_reply(level: int) -> Variant:
    return _Variant.new_tuple(_Variant.new_uint32(level))


def properties_changed(interface: str, changes: Iterable[tuple[str, str, Any]]) -> Variant:
    """Return the arguments of PropertiesChanged, from each property's name, signature and value.

    Having GLib parse one text takes half as long as building the parts through PyGObject.
    """
    entries = ",".join([f"'{name}':<{_text(kind, value)}>" for name, kind, value in changes])
    return _Variant.parse(_PROPERTIES_CHANGED, f"('{interface}',{{{entries}}},[])", None, None)


def _text(signature: str, value: object) -> str:
    """Return a value in GVariant's text format, with its type."""
    if signature in _PRINTED_ALIKE:
        return f"@{signature} {value}"
    return str(_Variant(signature, value).print_(True))
