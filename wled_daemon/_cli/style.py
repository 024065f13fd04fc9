"""Colour and bars, where the terminal can show them."""

import os
import sys
from typing import TextIO

_CODES = {"dim": 2, "red": 31, "green": 32, "yellow": 33}


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def paint(text: str, colour: str) -> str:
    """For stdout."""
    if not is_terminal(sys.stdout) or os.environ.get("NO_COLOR"):
        return text
    return f"\x1b[{_CODES[colour]}m{text}\x1b[0m"


def bar(share: float, width: int, stream: TextIO) -> str:
    """Any share above 0 shows."""
    block = "█" if is_terminal(stream) and stream.encoding.lower() == "utf-8" else "#"
    return (block * max(round(share * width), 1 if share > 0 else 0)).ljust(width)
