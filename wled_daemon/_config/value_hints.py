"""Why a line of the form `key = value` is not TOML, and the line as it should be."""

import re

from wled_daemon._config.number_hints import number_advice, takes_a_number

_TIME_KEYS = ("from", "to")
_NAME_LISTS = ("days", "ignore", "aliases")
_FLAGS = {
    "true": "true",
    "yes": "true",
    "on": "true",
    "false": "false",
    "no": "false",
    "off": "false",
}
LIST_FORM = (
    'a list has commas between its entries, which are numbers with no unit or text in "quotes"'
)


def value_advice(key: str, value: str) -> str | None:
    """`value` is not TOML, and has no comment behind it."""
    before = f"{key} = "
    key = key.rpartition(".")[2].casefold()
    if not value:
        return "the value is missing; write one after the =, or remove the line"
    if re.search(r"^[^\"'\[{]*,\s*\w+\s*=", value):
        return "each key needs a line of its own"
    if key == "days" and re.search(r"\w(\s+|\s*-\s*)\w", value):
        return f'name each day, as in {before}["sat", "sun"]'
    if re.fullmatch(r"(\[[0-9., ]+\],\s*)+\[[0-9., ]+\]", value):
        return f"the pairs need brackets around them all; write {before}[{value}]"
    if key in _NAME_LISTS and (names := _names(value)):
        return f'a list needs [brackets], and its text "quotes"; write {before}[{names}]'
    if value.startswith("["):
        return LIST_FORM
    if value.startswith(("'", '"')):
        return _string_advice(value)
    if takes_a_number(key):
        return number_advice(key, value, before)
    if value.startswith("{") or not _quotable(value):
        return None
    if key in _TIME_KEYS:
        if re.fullmatch("[0-9]{1,2}(:[0-9]{2}){1,2}", value):
            return f'a time needs "quotes"; write {before}"{value}"'
        return f'a time is on the 24-hour clock and in "quotes", as in {before}"22:00"'
    if value.casefold() in _FLAGS and key != "on_exit":
        return (
            f"TOML has only true and false, in lower case; write {before}{_FLAGS[value.casefold()]}"
        )
    return f'text needs "quotes"; write {before}"{value}"'


def _string_advice(value: str) -> str:
    if value.count(value[0]) % 2:
        return f"the closing {value[0]} is missing"
    if "\\" in value:
        return "a backslash is special in \"double quotes\"; use 'single quotes'"
    return "only a comment, which begins with #, may follow the value on its line"


def _names(value: str) -> str | None:
    """Such as `fri, sat` or `[fri, "sat"]`, with each name in quotes."""
    inner = value.removeprefix("[").removesuffix("]")
    names = [it.strip().strip("\"'") for it in inner.split(",") if it.strip()]
    return ", ".join(f'"{it}"' for it in names) if all(map(_quotable, names)) else None


def _quotable(text: str) -> bool:
    return bool(re.fullmatch(r"[\w .:/@+-]+", text))
