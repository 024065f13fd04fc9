"""Defines every error that a user can meet. A message is one line: the cause, then the fix."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class WledError(Exception):
    """An error that the user can put right. It is shown without a traceback."""


class ConfigError(WledError):
    """A config or chip file cannot be used."""


class HardwareError(WledError):
    """A GPIO line or PWM channel cannot be claimed, or is gone."""


class BusError(WledError):
    """The bus, or the daemon on it, cannot be reached."""

    @classmethod
    def no_bus(cls, kind: str, cause: str) -> BusError:
        fix = "start dbus.service" if kind == "system" else "start one with dbus-run-session"
        return cls(f"cannot connect to the {kind} bus ({cause}); {fix}")


class RequestError(WledError):
    """A request did not take effect. Each subclass's name is also its D-Bus error name."""


class InvalidValue(RequestError):
    """The request has a value that is malformed, or outside the light's range."""


class NotSupported(RequestError):
    """The chip or its wiring lacks the feature."""


class NothingSaved(RequestError):
    """The D-Bus method Restore was called, but Save has stored no level to go back to."""


class WriteFailed(RequestError):
    """The level could not be written. For example, delays spoiled the pulses on every attempt."""


class Busy(RequestError):
    """The request cannot be served now, but can succeed later."""


class Unavailable(RequestError):
    """The light's pins or its kernel device are not available yet. The daemon waits for them."""


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """Return "did you mean ...?" if `word` misspells a known name, or else `otherwise`."""
    meant = misspelt(word, known)
    return f"did you mean {meant!r}?" if meant else otherwise


def misspelt(word: str, known: Iterable[str]) -> str | None:
    """Return the known name that `word` is a misspelling of, or None.

    A misspelling has one slip of the finger, or two in a long word. Letter case and punctuation do
    not count. A name that only looks alike is not offered, because it would mislead: "down" is not
    a misspelt "on".
    """
    import difflib  # Imported here, so that a run without errors does not spend time on the import.

    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold()))

    names, word = {letters(name): name for name in known}, letters(word[:200])
    for name in difflib.get_close_matches(word, names, n=5, cutoff=0.5):
        if _is_one_slip(word, name) or difflib.SequenceMatcher(None, word, name).ratio() >= 0.85:
            return names[name]
    return None


def _is_one_slip(word: str, name: str) -> bool:
    """Return whether one letter is missing, extra or wrong, or two neighbours are swapped."""
    same = next((n for n, (a, b) in enumerate(zip(word, name, strict=False)) if a != b), None)
    if same is None:
        return abs(len(word) - len(name)) <= 1
    word, name = word[same:], name[same:]
    swapped = word[1:2] + word[0] + word[2:]
    return word[1:] in (name, name[1:]) or name in (swapped, name[0] + word)


def suggest_pin(word: str, known: Iterable[str], otherwise: str) -> str:
    """Return "did you mean ...?" with a similar pin name that has the same number as `word`.

    A pin with another number is never suggested, because it may be wired to something else.
    """
    import difflib
    import re

    def numbers(name: str) -> list[str]:
        return [digits.lstrip("0") for digits in re.findall("[0-9]+", name)]

    names = {name.casefold(): name for name in known if numbers(name) == numbers(word)}
    nearest = difflib.get_close_matches(word.casefold(), names, n=1)
    return f"did you mean {names[nearest[0]]!r}?" if nearest else otherwise


def one_line(text: str) -> str:
    """Escape the characters in `text` that would break a log line or control a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
