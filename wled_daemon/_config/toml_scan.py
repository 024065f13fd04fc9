"""Splits TOML text into tokens, even if it is invalid, in time proportional to its length.

The tokens serve to check limits before parsing, to explain syntax errors, and to edit a config in
'wledctl setup'.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wled_daemon import _limits

# The alternatives, in order: the two kinds of multi-line string, the two kinds of one-line string,
# a comment, an unquoted word, and any other character. A string matches even without its closing
# quote. Otherwise an unclosed string could make the regex scan the same text many times.
_TOKEN = re.compile(
    r"""
      "{3} (?: \\[\s\S] | [^\\] )*? (?: "{3,5} | \\?\Z )
    | '{3} [\s\S]*? (?: '{3,5} | \Z )
    | " (?: \\. | [^"\\\n] )* "?
    | ' [^'\n]* '?
    | \# .*
    | [^\s"'\#\[\]{}=,.]+
    | [\s\S]
    """,
    re.VERBOSE,
)
_NESTING = {"[": 1, "{": 1, "]": -1, "}": -1}


class Token(NamedTuple):
    """A string, a comment, an unquoted word, or one character such as a bracket or a newline."""

    text: str
    line: int  # The line on which the token begins, counted from 1.
    depth: int  # The number of brackets that are open after the token.


def all_tokens(text: str) -> Iterator[Token]:
    """Yield every token, including comments and whitespace. Joining the tokens gives `text`."""
    line, depth = 1, 0
    for match in _TOKEN.finditer(text):
        word = match[0]
        depth = max(depth + _NESTING.get(word, 0), 0)
        yield Token(word, line, depth)
        line += word.count("\n")


def code_tokens(text: str) -> Iterator[Token]:
    """Yield the tokens other than comments, spaces and tabs."""
    return (token for token in all_tokens(text) if token.text[0] not in "# \t")


def broken_limit(text: str) -> str | None:
    """Return a message if the TOML exceeds a limit on nesting or word length. Otherwise None.

    The limits protect the parser. tomllib's memory grows with the square of the number of parts in
    a dotted key, and its stack grows with the nesting. Python also refuses to convert or print a
    number of thousands of digits.
    """
    dots = 0
    for word, line, depth in code_tokens(text):
        dots = 0 if word in ("\n", "=", ",") else dots + (word == ".")
        if dots >= _limits.TOML_DEPTH:
            return f"line {line}: a key has more parts than the limit of {_limits.TOML_DEPTH}"
        if depth > _limits.TOML_DEPTH:
            return f"line {line}: brackets are nested deeper than the limit of {_limits.TOML_DEPTH}"
        if len(word) > _limits.TOML_WORD and word[0] not in "\"'":
            limit = f"the limit of {_limits.TOML_WORD} characters"
            return f"line {line}: a key or a number is longer than {limit}"
    return None
