"""Adds the faulty line, the cause and the fix to an error message from the TOML parser.

This module is imported only when there is an error.
"""

import re
import tomllib

from wled_daemon._config.number_hints import number_advice, takes_a_number
from wled_daemon._config.toml_scan import code_tokens

_SHOWN = 80  # The most characters of a line that an error quotes.
_LONGEST_LINE = 200  # The longest line that is examined for a specific mistake.
_AT_END = "(at end of document)"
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
_LIST_FORM = (
    'a list has commas between its entries, which are numbers with no unit or text in "quotes"'
)


def explain(text: str, complaint: str) -> str:
    """Return the parser's error, `complaint`, with the faulty line and advice on fixing it.

    `text` must end with a newline. The parser then names a line in every error, except when a
    bracket or a string is never closed.
    """
    lines = text.split("\n")
    found = re.search(r"\(at line ([0-9]+), column [0-9]+\)$", complaint)
    number = int(found[1]) if found else len(lines)
    first = _statement_start(text, number)
    if not found:
        number, complaint = first, complaint.replace(_AT_END, f"(at line {first})")
    line = lines[number - 1].strip()

    advice: str | None
    if first < number and re.match(r"[\w.-]+\s*=|\[+[A-Za-z_][\w.-]*\]+\s*(#|$)", line):
        advice = f"the bracket that opens on line {first} is not closed"
    elif any(quote in _code(line) for quote in "\u201c\u201d\u201e\u2018\u2019"):
        advice = 'use plain " quotes'
    elif complaint.startswith("Cannot "):
        advice = _repeated(lines, first)
    elif first < number:
        advice = _LIST_FORM
    elif not found and re.search(r"=\s*\[", line):
        advice = "its closing ] is missing"
    else:
        advice = _line_advice(line) if len(line) <= _LONGEST_LINE else None
    if len(complaint) > 2 * _SHOWN:  # The parser's error can quote a key of any length.
        complaint = f"{complaint[:_SHOWN]}...{complaint[-_SHOWN:]}"
    return f"{complaint}: {line[:_SHOWN]!r}" + (f"; {advice}" if advice else "")


def _statement_start(text: str, number: int) -> int:
    """Find the TOML statement that contains line `number`, and return its first line's number.

    A statement is a table header or a `key = value` pair. A value can span several lines.
    """
    start, between = 1, True
    for word, line, depth in code_tokens(text):
        if line > number:
            break
        if word == "\n":
            between = not depth
        elif between:
            start, between = line, False
    return start


def _code(line: str) -> str:
    """Return the line without its comment."""
    end = 0
    for token in code_tokens(line):
        end = line.index(token.text, end) + len(token.text)
    return line[:end].strip()


def _repeated(lines: list[str], number: int) -> str | None:
    """Return advice for line `number`, which defines a key or a table for the second time."""

    def subject(line: str) -> str:
        """Return the name that a line defines, such as `curve` for "curve = 1".

        Both [night] and [[night]] give `[night`, so that the two headers compare equal.
        """
        return re.sub(r"""[\s"'\]]|(?<=\[)\[""", "", _code(line).partition("=")[0])

    name = subject(lines[number - 1])
    earlier = [n for n, line in enumerate(lines[: number - 1], 1) if subject(line) == name]
    if not earlier or len(name) > _SHOWN:
        return "an earlier line sets this already; keep one of the two"
    also = f"is also on line {earlier[-1]}"
    if name == "[night":
        return f"this table {also}; for several periods, begin each with [[night]]"
    if name.startswith("[backlight."):
        return f"this table {also}; give a second light another name, or join the two tables"
    if name.startswith("["):
        return f"this table {also}; move these keys there, and remove this line"
    return f"this key {also}; keep one of the two"


def _line_advice(line: str) -> str | None:
    """Return advice for a single line that is not valid TOML, or None if there is none."""
    code = _code(line)
    if code.startswith((";", "//")):
        return "a comment begins with #"
    if code.startswith("```"):
        return "this marks an example in Markdown; remove it, and the one after the example"
    if code.startswith("["):
        return "a table's name stands alone on its line, with no spaces, as in [backlight.panel]"
    match = re.fullmatch(r"([A-Za-z0-9_.-]+)\s*=\s*(.*)", code)
    if not match:
        return "a line is key = value, a [table], or a comment that begins with #"
    key, value = match.groups()
    if comment := re.search(r"(\s//|;)(?=[^\"']*\w[^\"']*$)", value):
        return f"a comment begins with #, not with {comment[1].strip()}"
    trimmed = value.rstrip(",; ")
    if trimmed != value and _is_toml(trimmed):
        return f"nothing follows a value; write {key} = {trimmed}"
    return None if _is_toml(value) else _value_advice(key, trimmed)


def _is_toml(value: str) -> bool:
    try:
        tomllib.loads(f"key = {value}")
    except ValueError:
        return False
    return True


def _value_advice(key: str, value: str) -> str | None:
    """Return advice on correcting the value in `key = value`, or None if the mistake is unknown.

    `value` must be invalid TOML, with its comment already removed.
    """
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
        return _LIST_FORM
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
    """Return advice for an invalid value that begins with a quote."""
    if value.count(value[0]) % 2:
        return f"the closing {value[0]} is missing"
    if "\\" in value:
        return "a backslash is special in \"double quotes\"; use 'single quotes'"
    return "only a comment, which begins with #, may follow the value on its line"


def _names(value: str) -> str | None:
    """Return the names in a list such as `fri, sat` or `[fri, "sat"]`, each in quotes.

    Return None if any entry is not a plain name.
    """
    inner = value.removeprefix("[").removesuffix("]")
    names = [it.strip().strip("\"'") for it in inner.split(",") if it.strip()]
    return ", ".join(f'"{it}"' for it in names) if all(map(_quotable, names)) else None


def _quotable(text: str) -> bool:
    return bool(re.fullmatch(r"[\w .:/@+-]+", text))
