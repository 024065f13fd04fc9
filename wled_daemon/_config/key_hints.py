"""What to say about a key that its table does not take. Only errors pay for this import."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches

from wled_daemon._config.number_hints import unit_of


def key_advice(key: str, known: Collection[str], homes: Mapping[str, Collection[str]]) -> str:
    """`homes` has all keys of the file by their table's header, and by "" those outside of any."""
    own = next((home for home, keys in homes.items() if set(known) <= set(keys)), None)
    listed = f"the keys here are {', '.join(known)}"
    everywhere = {it for keys in homes.values() for it in keys}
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
    places = [home for home, keys in homes.items() if meant in keys]
    if own in places:
        return f"unknown key for this protocol or unit; {listed}"
    if table := next((home for home in homes if home.strip("[]").split(".")[0] == meant), None):
        where = f"is a table of its own, written {table}"
    else:
        where = "belongs " + " or ".join(
            f"under {home}" if home else "above the first table" for home in places
        )
    if meant == key:
        alike = [it for it in known if unit_of(it) == unit_of(key) == "percent"]
        return f"unknown key here; it {where}" + "".join(f", and {it} here" for it in alike)
    return f"unknown key; did you mean {meant!r}, which {where}?"
