"""Edits the text of a config file, preserving the lines and comments that need no change."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise, takewhile

from wled_daemon._cli.setup import toml_text
from wled_daemon._cli.setup.toml_text import KeyPath, KeyValues, Statement, statements, write_value
from wled_daemon._config.toml_scan import all_tokens


def put_light(text: str, name: str, keys: KeyValues, replaced: str | None) -> str:
    """Return the text with a table [backlight.`name`] that holds `keys`.

    The new table goes where [backlight.`replaced`] was. The position matters, because the first
    light is the default. If there is no table to replace, the new one is added at the end.
    """
    lines = list(statements("".join(_one_light_a_line(text))))
    old = [n for n, it in enumerate(lines) if it.path[:2] == ("backlight", replaced)]
    # Keep a key's trailing comment only if the value is unchanged. The comment might be wrong for a
    # new value.
    comments = {
        it.path[2]: it.comment
        for it in (lines[n] for n in old)
        if it.key and len(it.path) == 3 and _is_same(it.value, keys.get(it.path[2]))
    }
    rows = {key: f"{key} = {write_value(it)}{comments.get(key, '')}\n" for key, it in keys.items()}
    texts = [it.text for it in lines]
    if not old:
        return "".join((*texts, f"\n[backlight.{name}]\n", *rows.values()))

    for n in old:
        texts[n] = ""
    first = lines[old[0]]
    if first.key:
        # The old light has no [backlight.NAME] header, so write dotted keys such as
        # backlight.NAME.chip. A new header would make any unrelated keys below it part of this
        # light.
        prefix = ".".join(("backlight", name)[len(first.header) :])
        texts[old[0]] = "".join(f"{prefix}.{row}" for row in rows.values())
        return "".join(texts)

    # A key that the old table also had keeps its position, so it stays below any comment about it.
    # New keys go after the last old key.
    texts[last := old[0]] = f"[backlight.{name}]{first.comment}\n"
    for n in old:
        if len(first.header) == 2 and lines[n].header == first.header and lines[n].key:
            texts[last := n] = rows.pop(lines[n].key[0], "")
    texts[last] += "".join(rows.values())
    return "".join(texts)


def _is_same(written: str, value: object) -> bool:
    """Return whether the TOML text `written` means `value`. 17 and "GPIO17" count as equal."""
    old = toml_text.read_value(written)
    return old == value or str(old).removeprefix("GPIO") == str(value).removeprefix("GPIO")


def rename_lights(text: str, names: Mapping[str, str]) -> str:
    """Return the text with each name under a key `light` renamed, also in a list.

    `names` maps old names to new ones.
    """
    parts = [token.text for token in all_tokens(text)]
    code = [n for n, part in enumerate(parts) if part.strip() and not part.startswith("#")]
    for place, (key, equals) in enumerate(pairwise(code[:-1])):
        if (parts[key].strip("\"'"), parts[equals]) != ("light", "="):
            continue
        values = code[place + 2 : place + 3]
        if parts[values[0]] == "[":
            values = list(takewhile(lambda n: parts[n] != "]", code[place + 3 :]))
        for n in (it for it in values if parts[it][0] in "\"'"):
            old = str(toml_text.read_value(parts[n])).strip()
            if names.get(old, old) != old:
                parts[n] = write_value(names[old])
    return "".join(parts)


def comment_out(text: str, tables: Collection[KeyPath]) -> str:
    """Return the text with every line of these tables turned into a comment.

    A table is named as in ("idle",) or ("backlight", "a"). ("night", "2") is the second [[night]].
    """
    texts, nights = [], 0
    for statement in statements(text):
        path = statement.path
        if path == ("night",) and statement.value.startswith("["):
            texts.append(_comment_out_entries(statement, tables))
            continue
        if path == ("night",) and statement.code.lstrip().startswith("[["):
            nights += 1
        table = path[: 2 if path[:1] == ("backlight",) else 1]
        if table == ("night",) and nights:
            table = ("night", str(nights))
        texts.append(_as_comment(statement.text) if table in tables else statement.text)
    return "".join(texts)


def _comment_out_entries(statement: Statement, tables: Collection[KeyPath]) -> str:
    """Return a statement `night = [{...}, {...}]` with the periods in `tables` as comments."""
    *entries, last = toml_text.split(statement.value[1:-1], ",")
    texts = (
        "\n" + _as_comment(f"{entry.strip()}\n") if ("night", str(n)) in tables else entry
        for n, entry in enumerate([*(f"{it}," for it in entries), last], start=1)
    )
    return f"{statement.code.removesuffix(statement.value)}[{''.join(texts)}]{statement.comment}\n"


def _as_comment(lines: str) -> str:
    return "".join(f"#{line}\n" for line in lines[:-1].split("\n"))


def _one_light_a_line(text: str) -> Iterator[str]:
    """Yield the text's TOML statements. Split an inline table of lights into one line per light.

    `backlight = {a = ..., b = ...}` becomes `backlight.a = ...` and `backlight.b = ...`.
    """
    for statement in statements(text):
        if statement.path != ("backlight",) or not statement.value.startswith("{"):
            yield statement.text
            continue
        # TOML 1.1 allows comments inside an inline table. They go above the lights.
        tokens = [token.text for token in all_tokens(statement.value[1:-1])]
        comments = (*(it for it in tokens if it.startswith("#")), statement.comment.strip())
        yield from (f"{comment}\n" for comment in comments if comment)
        inner = "".join(it for it in tokens if not it.startswith("#"))
        entries = map(str.strip, toml_text.split(inner, ","))
        yield from (f"backlight.{entry}\n" for entry in entries if entry)
