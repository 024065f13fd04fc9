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
    """Return "did you mean ...?" with the known name that is most like `word`.

    If no known name is close, return the text `otherwise`.
    """
    import difflib  # Imported here, so that a run without errors does not spend time on the import.

    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"did you mean {by_folded[nearest[0]]!r}?" if nearest else otherwise


def suggest_pin(word: str, known: Iterable[str], otherwise: str) -> str:
    """Suggest a known pin name as `suggest` does, but only a name with the same number as `word`.

    A pin with another number is never suggested, because it may be wired to something else.
    """
    import re

    def numbers(name: str) -> list[str]:
        return [digits.lstrip("0") for digits in re.findall("[0-9]+", name)]

    return suggest(word, (name for name in known if numbers(name) == numbers(word)), otherwise)


def one_line(text: str) -> str:
    """Escape the characters in `text` that would break a log line or control a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
