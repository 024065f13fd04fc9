"""Colours text and draws bar graphs, falling back to plain text where a terminal needs it."""

import os
import sys
from typing import TextIO

_CODES = {"dim": 2, "red": 31, "green": 32, "yellow": 33}


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def paint(text: str, colour: str) -> str:
    """Return `text` in colour if stdout is a terminal and NO_COLOR is not set."""
    if not is_terminal(sys.stdout) or os.environ.get("NO_COLOR"):
        return text
    return f"\x1b[{_CODES[colour]}m{text}\x1b[0m"


def bar(share: float, width: int, stream: TextIO) -> str:
    """Return a bar that fills the fraction `share` of `width` columns.

    Any `share` above 0 fills at least one column.
    """
    block = "█" if is_terminal(stream) and stream.encoding.lower() == "utf-8" else "#"
    return (block * max(round(share * width), 1 if share > 0 else 0)).ljust(width)
