"""Builds the advice for a malformed number, such as one with a unit or a comma.

The advice suggests the number that the user probably meant. The daemon never uses that guess as a
setting. This module is imported only when there is an error.
"""

import re
from typing import NamedTuple


class _Unit(NamedTuple):
    """The unit that a config key is in, with the factors that convert other units to it."""

    name: str
    factors: dict[str, float]  # Maps a lower-case suffix, such as "ms", to its factor.


def _spellings(**words: float) -> dict[str, float]:
    """Return a dict that maps each keyword, and its plural with "s", to the keyword's value."""
    return {it: factor for word, factor in words.items() for it in (word, f"{word}s")}


_SECONDS = {
    "ms": 0.001,
    "s": 1.0,
    "m": 60.0,
    "h": 3600.0,
    "d": 86_400.0,
    **_spellings(sec=1, second=1, min=60, minute=60, hour=3600, day=86_400),
}
_OHMS = {
    prefix + word: factor
    for prefix, factor in (("", 1.0), ("k", 1000.0))
    for word in ("", "r", "\u03c9", "ohm", "ohms")
}
# Maps the last word of a config key, such as the "ms" of `fade_ms`, to the key's unit.
_UNITS = {
    "s": _Unit("seconds", _SECONDS),
    "ms": _Unit("milliseconds", {word: 1000 * it for word, it in _SECONDS.items()}),
    "us": _Unit("µs", {"ns": 0.001, "us": 1, "\u03bcs": 1, "ms": 1000}),
    "ma": _Unit("mA", {"ua": 0.001, "\u03bca": 0.001, "ma": 1, "a": 1000}),
    "mv": _Unit("mV", {"mv": 1, "v": 1000}),
    "ohms": _Unit("ohms", _OHMS),
    "hz": _Unit("Hz", {"hz": 1, "k": 1000, "khz": 1000}),
    "percent": _Unit("percent", {"%": 1, "percent": 1}),
    "value": _Unit("the driver's own units", {}),
}
# The keys that take a number with no unit.
_COUNTS = ("priority", "cpu", "format", "address", "rset_gain", "lowest_code")


def takes_a_number(key: str) -> bool:
    return key in _COUNTS or ("_" in key and key.rpartition("_")[2] in _UNITS)


def unit_of(key: str) -> str | None:
    """Return the name of the unit that a key ends in, such as "seconds" for `off_after_s`."""
    unit = _UNITS.get(key.rpartition("_")[2]) if "_" in key else None
    return unit.name if unit else None


def number_advice(key: str, written: str, before: str = "") -> str:
    """Return why `written` is not a valid number for `key`, and what to write instead.

    `before` is a prefix for each number that the advice proposes, such as "fade_ms = ".
    """
    unit = _UNITS.get(key.rpartition("_")[2])
    where = f"this key is in {unit.name}" if unit else "this key is a plain number"
    text = written.strip().casefold()
    if unit and unit.factors is _OHMS:  # Accept resistor notation: 3k9, 4R7 and R47.
        text = re.sub(r"^([0-9]+)([kr])([0-9]+)$", r"\1.\3\2", text)
        text = re.sub(r"^r([0-9]+)$", r"0.\1r", text)
    digits, word = re.split(r"(?=[^0-9.,\s]|$)", text, maxsplit=1)
    factor = unit.factors.get(word.replace(" ", "")) if unit else None
    readings = _readings(digits.strip())
    if not readings or (word and not factor):
        convert = "convert the value to that, and " if unit else ""
        return f"{where}; {convert}write only the number"

    if word:
        cause = f"{where}, and takes no unit"
    elif "," in digits:
        cause = "a number has a decimal point, and no comma"
    else:
        cause = "a number has no spaces or leading zeros, and a digit on each side of its point"
    choices = " or ".join(f"{before}{it * (factor or 1):.12g}" for it in readings)
    return f"{cause}; write {choices}" + (", whichever you mean" if readings[1:] else "")


def _readings(digits: str) -> list[float]:
    """Return the numbers that `digits` may mean.

    "14,300" gives both 14300 and 14.3, because the comma may separate thousands or decimals.
    """
    readings = []
    if re.fullmatch(r"[1-9][0-9]{0,2}([,\s][0-9]{3})+", digits):
        readings.append(float(re.sub(r"[,\s]", "", digits)))
    if re.fullmatch("[0-9]+[.,]?[0-9]*|[.,][0-9]+", digits):
        readings.append(float(digits.replace(",", ".")))
    return readings
