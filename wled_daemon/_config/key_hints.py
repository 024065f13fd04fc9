"""Builds the advice for an unknown key or table. Imported only when there is an error.

A key is suggested only if this table takes it, and if the user has misspelt it or has named the
same thing in other words. A key of another table is named together with that table.
"""

from collections.abc import Collection, Mapping

from wled_daemon._config.number_hints import unit_of
from wled_daemon._errors import misspelt

Layout = Mapping[str, Collection[str]]

_ONLY_KEYS_IS_ENABLED = (
    "only [keys] has this key; any other table is on for as long as it is in the file"
)
# Other words that users write for a key.
_SYNONYMS = {
    "pin": "line",
    "gpio": "line",
    "start": "from",
    "end": "to",
    "until": "to",
    "dim_percent": "max_percent",
    "max_percent": "dim_percent",
}
# The last words of keys that give a time, and of keys that give a brightness.
_TIMES = {"s", "ms", "us", "sec", "seconds", "min", "minutes", "after", "time", "timeout", "delay"}
_AMOUNTS = {"percent", "value", "ma", "current", "level", "brightness"}


def key_advice(key: str, known: Collection[str], layout: Layout) -> str:
    """Return the error text for an unknown key, with the key that was meant or the right table.

    `known` lists the keys that the table takes in which `key` was found. `layout` maps each table
    header, such as "[idle]", to all keys of such tables. The top-level keys are under "".
    """
    word, listed = key.casefold(), f"the keys here are {', '.join(known)}"
    others = {header: keys for header, keys in layout.items() if not set(known) <= set(keys)}
    elsewhere = {it for keys in others.values() for it in keys} - set(known)
    meant = meant_key(word, known)

    if word in elsewhere and not (meant and meant.endswith(word)):
        if word == "enabled":
            return _ONLY_KEYS_IS_ENABLED
        if word == key:
            here = f", and {meant} here" if meant else ""
            return f"unknown key here; it {_place_of(word, layout)}{here}"
    elif meant:
        unit = unit_of(meant) if unit_of(meant) != unit_of(word) else None
        return f"unknown key; did you mean {meant!r}{f', which is in {unit}' if unit else ''}?"
    if other := misspelt(word, elsewhere):
        if other == "enabled":
            return _ONLY_KEYS_IS_ENABLED
        return f"unknown key; did you mean {other!r}, which {_place_of(other, layout)}?"
    if any(word in keys for keys in layout.values()):
        return f"unknown key for this protocol or unit; {listed}"
    return f"unknown key; {listed}"


def table_advice(name: str, layout: Layout) -> str:
    """Return the error text for an unknown table at the top level of a file."""
    headers = {_table_name(header): header for header in layout if header}
    if meant := misspelt(name, headers):
        return f"unknown table; did you mean {meant!r}?"
    return f"unknown table; the tables are {', '.join(headers.values())}"


def meant_key(word: str, known: Collection[str]) -> str | None:
    """Return the key among `known` that was meant by `word`, or None if there is not just one."""
    keys = meant_keys(word, known)
    return keys[0] if len(keys) == 1 else None


def meant_keys(word: str, known: Collection[str]) -> list[str]:
    """Return the keys among `known` that `word` misspells, shortens or paraphrases."""
    first = word.partition("_")[0].replace("imum", "")
    candidates = (
        [it for it in known if it in (word, _SYNONYMS.get(word))],
        [it for it in known if it.endswith(f"_{word}") or it.startswith(f"{word}_")],
        [it for it in [misspelt(word, known)] if it],
        [it for it in known if it.startswith(f"{first}_") and _kind(it) & _kind(word)],
    )
    # The surest match comes first, but one that names a single key wins over one that names two.
    return min(filter(None, candidates), key=len, default=[])


def _kind(key: str) -> set[str]:
    """Return the words for what a key gives, a time or a brightness. Empty if it is neither."""
    last = key.rpartition("_")[2]
    return next((words for words in (_TIMES, _AMOUNTS) if last in words), set())


def _place_of(key: str, layout: Layout) -> str:
    for header in layout:
        if header and _table_name(header) == key:
            return f"is a table of its own, written {header}"
    places = (header for header, keys in layout.items() if key in keys)
    return "belongs " + " or ".join(
        f"under {header}" if header else "above the first table" for header in places
    )


def _table_name(header: str) -> str:
    return header.strip("[]").partition(".")[0]
