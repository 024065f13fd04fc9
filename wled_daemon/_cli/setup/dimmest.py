"""Finds a kernel backlight's dimmest readable value, by showing values and asking the user.

The user may be reading the questions on the panel under test. So each value is shown only for a
moment, and the panel is bright again before the user has to answer.
"""

import os
import signal
import time
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from wled_daemon._cli import prompt, unit
from wled_daemon._cli.undo import Signals
from wled_daemon._errors import HardwareError
from wled_daemon._linux import backlight_class

_TRIAL_S = 2
_CANDIDATES = 15  # The number of values to choose from. A binary search takes four questions.
_BY_HAND = "set it with --min-value"


class _ValueChangedError(Exception):
    """Another program changed the brightness during a trial, so the user saw the wrong value."""


def offer(device: str, top: int, stop_service: bool) -> int | None:
    """Offer the user a visual test for the dimmest readable brightness. Return it, or None.

    `top` is the highest brightness to use. If `stop_service` is true, the daemon is stopped during
    the test. A running daemon would override any brightness below the `min_value` in its config.
    """
    if not os.access(backlight_class.CLASS / device / "brightness", os.W_OK):
        prompt.tell("With sudo, setup can also find the dimmest readable value.")
        return None
    prompt.tell(f"Low values are black on many panels. Each trial takes {_TRIAL_S} seconds.")
    if not prompt.confirm("Find the dimmest readable value by eye?", "yes"):
        return None

    # Space the candidates by a constant factor, because the eye perceives ratios of brightness.
    values: list[int] = sorted(
        {round(top ** (n / _CANDIDATES)) for n in range(_CANDIDATES)} - {top}
    )
    try:
        with _lit_for_trials(device, top, stop_service) as bright:
            first = bisect_left(values, True, key=lambda it: _is_readable(device, it, bright))
    except _ValueChangedError as cause:
        prompt.tell(f"Warning: {cause}.")
        return None
    if first == len(values):
        prompt.tell(f"Warning: no value was readable, so there is no minimum; {_BY_HAND}.")
        return None
    return values[first]


@contextmanager
def _lit_for_trials(device: str, top: int, stop_service: bool) -> Iterator[int]:
    """Make the panel bright, and yield the brightness used. On exit, restore panel and service."""
    with ExitStack() as undo, Signals().undoing(undo.close):
        value, power = _read(device, "brightness"), _read(device, "bl_power")
        if stop_service:
            undo.callback(unit.restart)
        if power:
            undo.callback(_write, device, "bl_power", power)
        undo.callback(_write, device, "brightness", value)
        if stop_service:
            unit.stop()
        bright = max(value, top // 2 + 1)
        _write(device, "brightness", bright)
        if power:
            _write(device, "bl_power", 0)
        yield bright


def _is_readable(device: str, value: int, bright: int) -> bool:
    answer = "repeat"
    while answer == "repeat":
        prompt.tell(f"Showing {value}. Can you still read this line?")
        _show(device, value, bright)
        answer = prompt.choose(f"Was the screen readable at {value}?", ("yes", "no", "repeat"))
    return answer == "yes"


def _show(device: str, value: int, bright: int) -> None:
    """Show `value` for one trial, and then return to `bright`."""
    # Block Ctrl-Z until the panel is bright again.
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTSTP])
    try:
        _write(device, "brightness", value)
        time.sleep(_TRIAL_S)
        shown = _read(device, "brightness")
        _write(device, "brightness", bright)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    if shown != value:
        raise _ValueChangedError(
            f"a wled-daemon or a desktop has changed {value} to {shown}, so there is no minimum;"
            f" stop that program and run setup again, or {_BY_HAND}"
        )


def _read(device: str, file: str) -> int:
    try:
        return backlight_class.read(device, file)
    except OSError as error:
        raise HardwareError(f"{device} cannot be read: {error.strerror}") from None


def _write(device: str, file: str, value: int) -> None:
    try:
        (backlight_class.CLASS / device / file).write_text(f"{value}\n")
    except OSError as error:
        raise HardwareError(f"{device} has refused {file} {value}: {error.strerror}") from None
