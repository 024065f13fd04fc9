"""Parses brightness values, durations and other arguments. A bad one raises BadValue."""

from wled_daemon._cli.parser import BadValue

# The first two arguments of the daemon's D-Bus method Adjust, such as ("percent", 50).
Value = tuple[str, float]

_KINDS = {"": "level", "%": "percent", "ma": "current"}
_STEP_KINDS = {"": "step", "%": "step-percent"}
_SIGNS = ("+", "-")
_MS = {"": 1, "ms": 1, "s": 1000, "min": 60_000}
_HZ = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def parse_value(text: str) -> Value:
    """Return the kind and the amount of a brightness such as 7, 50%, 12mA, +1, 10%- or max."""
    word = text.strip().lower()
    if word in ("min", "max"):
        return ("level", 1) if word == "min" else ("percent", 100)
    sign = ""
    if word.startswith(_SIGNS):
        sign, word = word[0], word[1:]
    elif word.endswith(_SIGNS):
        sign, word = word[-1], word[:-1]
    number, unit = _number_and_unit(word)
    kinds = _STEP_KINDS if sign else _KINDS
    if number and unit in kinds and (unit or number.isdecimal()):
        return kinds[unit], float(sign + number)
    raise BadValue(
        f"{text!r} is not a value; write a level (7), a percent (50%), a current (12mA),"
        " a step (+1, 1-, +10%, 10%-), min or max"
    )


def parse_level(text: str) -> int:
    number, unit = _number_and_unit(text.strip())
    if number.isdecimal() and not unit:
        return int(number)
    raise BadValue(f"{text!r} is not a level; write a whole number, as in -n2")


def parse_exponent(text: str) -> float:
    from wled_daemon._chips.ladder import EXPONENTS

    least, most = EXPONENTS
    number, unit = _number_and_unit(text.strip())
    if number and not unit and least <= float(number) <= most:
        return float(number)
    raise BadValue(f"{text!r} is not a number from {least} to {most}, as in -e2")


def parse_class(text: str) -> str:
    """Check the value of --class, an option copied from brightnessctl. It must be 'backlight'."""
    if text != "backlight":
        raise BadValue(
            f"wled-daemon has only the class 'backlight'; use brightnessctl for {text!r}"
        )
    return text


def parse_duration(text: str) -> int:
    """Convert a duration, such as "300ms" or "1.5s", to a number of milliseconds."""
    number, unit = _number_and_unit(text.strip().lower())
    if number and unit in _MS and (length_ms := round(float(number) * _MS[unit])) < 2**32:
        return length_ms
    raise BadValue(f"{text!r} is not a duration; write 300ms, 1.5s or 10min")


def parse_rate(text: str) -> float:
    """Convert a sample rate, such as "24MHz", to a number of hertz."""
    number, unit = _number_and_unit(text.strip().lower().removesuffix("hz"))
    if number and unit in _HZ and float(number):
        return float(number) * _HZ[unit]
    raise BadValue(f"{text!r} is not a sample rate; write 500kHz or 24MHz")


def _number_and_unit(word: str) -> tuple[str, str]:
    """Split a word such as 1.5s into its number and its unit.

    The number is returned as "" if it is malformed or has more than 9 digits before the point.
    """
    unit = word.lstrip("0123456789.")
    number = word.removesuffix(unit)
    whole, _, fraction = number.partition(".")
    valid = (whole + fraction).isdecimal() and len(whole) <= 9
    return number if valid else "", unit.removeprefix(" ")
