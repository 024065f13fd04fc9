"""Parses the arguments of the D-Bus method Adjust, which makes any change of level in one call."""

from typing import Any

from wled_daemon._errors import InvalidValue, suggest
from wled_daemon._rules.events import LevelRequest, SetLevel, SetPower, TakeStep, Toggle
from wled_daemon._rules.requests import level_at_percent
from wled_daemon._rules.state import State
from wled_daemon._rules.steps import Step

_KINDS = ("level", "percent", "current", "step", "step-percent", "on", "off", "toggle")
_OPTIONS = ("fade_ms", "min_level", "exponent", "wake")


def adjustment(state: State, kind: str, amount: float, options: dict[str, Any]) -> LevelRequest:
    """Return the request that Adjust's arguments describe. Raises RequestError for bad ones.

    The option `wake` is checked here, but the caller applies it.
    """
    for name, value in options.items():
        if name not in _OPTIONS:
            advice = suggest(name, _OPTIONS, f"the options are {', '.join(_OPTIONS)}")
            raise InvalidValue(f"there is no option {name[:40]!r}; {advice}")
        if name == "wake":
            if type(value) is not bool:
                raise InvalidValue("wake must be a boolean: true or false")
        elif type(value) not in (int, float) or not value >= 0:
            raise InvalidValue(f"{name} must be a number, 0 or more")
    fade_ms = _whole(options.get("fade_ms", 0), "fade_ms")
    ladder = state.settings.ladder
    if "exponent" in options:
        ladder = ladder.with_exponent(options["exponent"])
    min_level = _whole(options.get("min_level", 0), "min_level")
    if min_level > ladder.top:
        raise InvalidValue(f"a minimum of {min_level} is above the top level, {ladder.top}")

    match kind:
        case "level":
            return SetLevel(max(ladder.checked(_whole(amount, "a level")), min_level), fade_ms)
        case "percent":
            return SetLevel(max(level_at_percent(state, amount, ladder), min_level), fade_ms)
        case "current":
            return SetLevel(max(ladder.at_current(amount), min_level), fade_ms)
        case "step":
            return TakeStep(Step(_whole(amount, "a step")), fade_ms, min_level, ladder)
        case "step-percent":
            return TakeStep(Step(amount, in_percent=True), fade_ms, min_level, ladder)
        case "on" | "off":
            return SetPower(kind == "on", fade_ms)
        case "toggle":
            return Toggle(fade_ms)
        case _:
            advice = suggest(kind, _KINDS, f"the kinds are {', '.join(_KINDS)}")
            raise InvalidValue(f"there is no kind of change {kind[:40]!r}; {advice}")


def _whole(number: float, what: str) -> int:
    if not float(number).is_integer():
        raise InvalidValue(f"{what} must be a whole number, not {number:g}")
    return int(number)
