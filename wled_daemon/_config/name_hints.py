"""Builds the advice for an unknown key or chip name. Imported only when there is an error."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from wled_daemon._chips.chip import Chip
from wled_daemon._config.number_hints import unit_of


def key_advice(key: str, known: Collection[str], layout: Mapping[str, Collection[str]]) -> str:
    """Return the error text for an unknown key, with the likely spelling or the right table.

    `known` lists the valid keys of the table in which `key` was found. `layout` maps each table
    header, such as "[idle]", to that table's valid keys. The top-level keys are under "".
    """
    own = next((header for header, keys in layout.items() if set(known) <= set(keys)), None)
    listed = f"the keys here are {', '.join(known)}"
    everywhere = {it for keys in layout.values() for it in keys}
    word = key.casefold()
    if len(longer := [it for it in known if it.endswith(f"_{word}")]) == 1 and word not in known:
        meant = longer[0]
    elif word in everywhere:
        meant = word
    elif nearest := get_close_matches(word, everywhere, 1, 0.85) or get_close_matches(word, known):
        meant = nearest[0]
    else:
        return f"unknown key; {listed}"

    if meant in known:
        unit = unit_of(meant) if unit_of(meant) != unit_of(word) else None
        return f"unknown key; did you mean {meant!r}{f', which is in {unit}' if unit else ''}?"
    if meant == "enabled":
        return "only [keys] has this key; any other table is on for as long as it is in the file"
    places = [header for header, keys in layout.items() if meant in keys]
    if own in places:
        return f"unknown key for this protocol or unit; {listed}"
    if table := next(
        (header for header in layout if header.strip("[]").split(".")[0] == meant), None
    ):
        where = f"is a table of its own, written {table}"
    else:
        where = "belongs " + " or ".join(
            f"under {header}" if header else "above the first table" for header in places
        )
    if meant == key:
        alike = [it for it in known if unit_of(it) == unit_of(key) == "percent"]
        return f"unknown key here; it {where}" + "".join(f", and {it} here" for it in alike)
    return f"unknown key; did you mean {meant!r}, which {where}?"


def chip_advice(name: str, chips: list[Chip]) -> str:
    """Return advice for an unknown chip name, with the known names that may have been meant.

    If the name fits several variants of a part, the advice lists them all and favours none. A wrong
    variant in the config would silently give wrong brightness levels.
    """
    by_name = {spelling: chip for chip in chips for spelling in (chip.name, *chip.aliases)}
    same = [it for it in by_name if _bare(it) == _bare(name)]
    if len(same) == 1:
        return f"did you mean {same[0]!r}?"

    part, suffix = _split(name)
    # Suggest only part numbers with the same digits as `name`, in any order. Different digits mean
    # a different chip, however alike the names look.
    parts = {it for it, _ in map(_split, by_name) if _digits(it) == _digits(part)}
    nearest = get_close_matches(part, parts, n=1)
    if not nearest:
        return "'wledctl chips' lists the known ones"
    family = [it for it in by_name if _split(it)[0] == nearest[0]]
    variants: dict[Chip, str] = {}
    for spelling in family:
        variants.setdefault(by_name[spelling], spelling)
    meant = [it for it in family if suffix and _split(it)[1] == suffix]
    if len(meant) == 1 or len(variants) == 1:
        return f"did you mean {(meant or family)[0]!r}?"

    choices = " or ".join(
        f"{spelling} ({chip.variant or f'{chip.protocol} protocol'})"
        for chip, spelling in sorted(variants.items(), key=lambda it: it[1])
    )
    return (
        f"did you mean {choices}? The wrong variant gives wrong levels, so read yours from the"
        " order number on the parts list or the reel, or from the mark on the package"
    )


def _bare(name: str) -> str:
    """Return the name in upper case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name).upper()


def _split(name: str) -> tuple[str, str]:
    """Split a chip's name into part and suffix: AAT3104IJQ-1 gives AAT3104 and IJQ1."""
    number = re.search("[0-9]+", name)
    end = number.end() if number else len(name)
    return _bare(name[:end]), _bare(name[end:])


def _digits(part: str) -> list[str]:
    return sorted(filter(str.isdigit, part))
