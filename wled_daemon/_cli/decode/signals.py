"""Finds which signal in a logic analyser's capture belongs to which pin of the chip.

The user names the signals with --signal and --sel-signal. A file from 'wled-daemon --trace' needs
no flags, because its signals have known names, such as panel_en_set.
"""

import re
import shlex
from collections import Counter
from collections.abc import Sequence

from wled_daemon._capture.capture import Capture, Signal
from wled_daemon._cli.decode.target import Target
from wled_daemon._errors import WledError, suggest

_MOST_LISTED = 16  # The most signal names that an error lists.
# A misspelt signal name is compared with at most this many names, because comparing is slow.
_MOST_COMPARED = 1000
_BIT_RANGE = re.compile(r"\[[0-9]+(:[0-9]+)?\]$")


def find_line(capture: Capture, target: Target, name: str | None) -> Signal:
    """Return the captured signal of the chip's control pin. `name` is the value of --signal."""
    pwm = target.circuit.chip.pwm
    traced = _traced(capture, target.backlight, "_duty" if pwm else "_en_set")
    line = traced if traced and name is None else find_signal(capture, name, "--signal")
    if line.real and not pwm:
        raise WledError(f"{line.name} is analogue; name a digital signal with --signal")
    return line


def find_sel(capture: Capture, target: Target, line: Signal, name: str | None) -> Signal | None:
    """Return the signal on the chip's SEL pin.

    Return None if no GPIO line drives SEL, or if the signal can't be identified in the capture.
    """
    chip = target.circuit.chip
    if target.circuit.sel != "line":
        if name:
            why = f"SEL is wired {target.circuit.sel}" if chip.has_sel else "it has no SEL pin"
            raise WledError(f"this {chip.name} has no sel_line, as {why}; leave out --sel-signal")
        return None
    if not name:
        if line.name.endswith("_en_set"):
            return _traced(capture, line.name.removesuffix("_en_set"), "_sel")
        return _traced(capture, target.backlight, "_sel") if target.backlight else None
    sel = find_signal(capture, name, "--sel-signal")
    if sel.real:
        raise WledError(f"{sel.name} is analogue; name a digital signal with --sel-signal")
    if sel.code == line.code:
        raise WledError(f"{sel.name} is the chip's line; name the signal on SEL with --sel-signal")
    return sel


def _traced(capture: Capture, backlight: str | None, ending: str) -> Signal | None:
    """Return the signal named `backlight` + `ending`, as 'wled-daemon --trace' names signals.

    An example is "panel" + "_sel". If `backlight` is None, any name with that ending matches.
    Return None unless exactly one signal matches.
    """
    found = {
        it.code: it
        for it in capture.signals
        if (it.name == backlight + ending if backlight else it.name.endswith(ending))
        and it.real == (ending == "_duty")
    }
    return next(iter(found.values())) if len(found) == 1 else None


def find_signal(capture: Capture, name: str | None, flag: str) -> Signal:
    """Return the signal called `name`, or the capture's only signal if `name` is None.

    Raises WledError unless exactly one signal fits. The error tells the user to choose a signal
    with the option `flag`, such as --signal.
    """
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
    listed = ", ".join(typed) + (", …" if len(names) > _MOST_LISTED else "")
    choose = f"name one of {listed} with {flag}"
    if found:
        raise capture.error(f"has several signals; {choose}")
    raise capture.error(f"has no signal {name!r}; {suggest(name or '', names, choose)}")


def _numbered(signals: Sequence[Signal]) -> list[Signal]:
    """Return the signals with unique paths, so that the user can name each one.

    Signals that share a path, such as en, get the paths en#1, en#2 and so on.
    """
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
    """Return the signals called `name`. If none match exactly, ignore case and the like.

    `name` may be a signal's whole path, such as top.chip.en, or only the end, such as chip.en. A
    match of the whole path wins, so that typing a whole path always selects one signal.
    """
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
    """Normalise a signal name: lower the case, drop backslashes, and turn "a [0]" into "a[0]"."""
    return name.strip().casefold().replace("\\", "").replace(" [", "[")


def _without_range(name: str) -> str:
    return _BIT_RANGE.sub("", _loosely(name))
