"""A progress bar on stderr: redrawn on a terminal, and otherwise one line that only grows."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from wled_daemon._cli.style import bar, is_terminal

_WIDTH = 40


@contextmanager
def progress_bar(title: str, shown: bool) -> Iterator[Callable[[float, str], None]]:
    """Gives a function that takes the share that is done, and a remark."""
    redrawn = is_terminal(sys.stderr)
    marks = 0

    def write(text: str) -> None:
        if shown:
            with suppress(OSError):  # The terminal has been closed.
                print(text, end="", file=sys.stderr, flush=True)

    def update(share: float, remark: str) -> None:
        nonlocal marks
        if redrawn:
            write(f"\r{title} [{bar(share, _WIDTH, sys.stderr)}] {share:4.0%}  {remark}\x1b[K")
        else:
            before, marks = marks, int(share * _WIDTH)
            write("." * (marks - before))

    write(f"{title} ")
    try:
        yield update
    finally:
        write("\n")
