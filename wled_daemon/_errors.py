"""Every error that a user can meet. The message is one line: the cause, then the fix."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class WledError(Exception):
    """Something that the user can put right; shown without a traceback."""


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
    """A request did not take effect. The subclass's name is the D-Bus error's."""


class InvalidValue(RequestError):
    """The value is outside of what the light can do."""


class NotSupported(RequestError):
    """The chip or its wiring lacks the feature."""


class NothingSaved(RequestError):
    """There is no level to go back to."""


class WriteFailed(RequestError):
    """No undisturbed write got through."""


class Busy(RequestError):
    """The same request can succeed later."""


class Unavailable(RequestError):
    """The daemon is still waiting for the light's pins, or for its kernel device."""


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """The second half of a message about a misspelt `word`."""
    import difflib  # Only errors pay for this import.

    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"did you mean {by_folded[nearest[0]]!r}?" if nearest else otherwise


def suggest_pin(word: str, known: Iterable[str], otherwise: str) -> str:
    """Like `suggest`, but never with another number: that pin may be wired to something else."""
    import re

    def numbers(name: str) -> list[str]:
        return [digits.lstrip("0") for digits in re.findall("[0-9]+", name)]

    return suggest(word, (name for name in known if numbers(name) == numbers(word)), otherwise)


def one_line(text: str) -> str:
    """Escape what would break a log line or steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
