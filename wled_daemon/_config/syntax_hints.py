"""Turns the TOML parser's complaint into the line, the cause and the fix."""

import re
import tomllib

from wled_daemon._config.toml_scan import code_tokens
from wled_daemon._config.value_hints import LIST_FORM, value_advice

_SHOWN = 80
_LONGEST_LINE = 200  # That is worth a closer look.
_AT_END = "(at end of document)"


def explain(text: str, complaint: str) -> str:
    """`text` ends with a newline, so the parser names a line unless something is left open."""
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
        advice = LIST_FORM
    elif not found and re.search(r"=\s*\[", line):
        advice = "its closing ] is missing"
    else:
        advice = _line_advice(line) if len(line) <= _LONGEST_LINE else None
    if len(complaint) > 2 * _SHOWN:  # It can quote a key.
        complaint = f"{complaint[:_SHOWN]}...{complaint[-_SHOWN:]}"
    return f"{complaint}: {line[:_SHOWN]!r}" + (f"; {advice}" if advice else "")


def _statement_start(text: str, number: int) -> int:
    """The line on which the key or the table's name stands that reaches line `number`."""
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
    """The line without its comment."""
    end = 0
    for token in code_tokens(line):
        end = line.index(token.text, end) + len(token.text)
    return line[:end].strip()


def _repeated(lines: list[str], number: int) -> str | None:
    def subject(line: str) -> str:
        """Such as `[night` for a table of either kind, or `curve` for a key."""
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
    return None if _is_toml(value) else value_advice(key, trimmed)


def _is_toml(value: str) -> bool:
    try:
        tomllib.loads(f"key = {value}")
    except ValueError:
        return False
    return True
