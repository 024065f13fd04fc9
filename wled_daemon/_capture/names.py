"""Finds the signal that a user names."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence

from wled_daemon._capture.capture import Capture, Signal
from wled_daemon._errors import suggest

_MOST_LISTED = 16
_MOST_COMPARED = 1000  # With a misspelt name, which is slow.
_BIT_RANGE = re.compile(r"\[[0-9]+(:[0-9]+)?\]$")


def find_signal(capture: Capture, name: str | None, flag: str) -> Signal:
    """The signal of this name, or else the only one. `flag` is how a user names it."""
    signals = _numbered(capture.signals)
    found = signals if name is None else _matching(signals, name)
    if len({it.code for it in found}) == 1:
        return found[0]
    if name and not found and _matching(capture.buses, name):
        raise capture.error(f"has several bits in {name!r}; export the chip's line as one")
    if not signals:
        raise capture.error("has no signal of one bit; export the chip's line as one")
    among = found or signals
    names = [it.name for it in among]
    names = names if len(set(names)) == len(names) else [it.path for it in among]
    names = [it[:200] for it in names[:_MOST_COMPARED]]
    typed = [shlex.quote(it) if " " in it else it for it in names[:_MOST_LISTED]]
    listed = ", ".join(typed) + ", …" * (len(names) > _MOST_LISTED)
    choose = f"name one of {listed} with {flag}"
    if found:
        raise capture.error(f"has several signals; {choose}")
    raise capture.error(f"has no signal {name!r}; {suggest(name or '', names, choose)}")


def _numbered(signals: Sequence[Signal]) -> list[Signal]:
    """Signals that share a path get the paths en#1, en#2 and so on, so that each can be named."""
    distinct = {(it.path, it.code): it for it in signals}.values()
    total = Counter(it.path for it in distinct)
    so_far: Counter[str] = Counter()
    numbered = []
    for signal in distinct:
        so_far[signal.path] += 1
        number = f"#{so_far[signal.path]}" if total[signal.path] > 1 else ""
        numbered.append(signal._replace(path=signal.path + number))
    return numbered


def _matching(signals: Sequence[Signal], name: str) -> list[Signal]:
    """The closest matches. A whole path comes first, so that it always names one signal."""
    for spelt in (str, _loosely, _without_range):
        wanted = name if spelt is str else _loosely(name)
        if found := [it for it in signals if spelt(it.path) == wanted] or [
            it
            for it in signals
            if spelt(it.name) == wanted or spelt(it.path).endswith(f".{wanted}")
        ]:
            return found
    return []


def _loosely(name: str) -> str:
    """Without case, Verilog's escapes, or the space before a bit range."""
    return name.strip().casefold().replace("\\", "").replace(" [", "[")


def _without_range(name: str) -> str:
    return _BIT_RANGE.sub("", _loosely(name))
