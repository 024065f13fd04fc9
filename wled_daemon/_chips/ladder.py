"""Lists a light's brightness levels. All conversions from percent or mA to a level are here."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Literal

from wled_daemon._errors import InvalidValue, NotSupported

# The unit of a light's brightness values: "mA" for LED currents, or "value" for the plain numbers
# that a kernel driver takes.
ValueUnit = Literal["mA", "value"]

CURVES = ("linear", "perceptual")
EXPONENTS = (0.1, 100)  # The lowest and the highest exponent allowed.

# The tolerance for floating-point error when brightness values are compared. Without it, a value
# halfway between two levels would rarely count as a tie.
TIE = 1e-9


class Ladder:
    """A light's possible brightness values, ascending from 0. A level is an index into them."""

    def __init__(
        self,
        values: Sequence[float],
        curve: str = "linear",
        exponent: float = 0,
        unit: ValueUnit = "mA",
        max_brightness: int = 0,
    ) -> None:
        """Build a ladder whose percentages follow `curve`.

        An `exponent` overrides the curve: p percent is then (p/100)^exponent of the top value.
        """
        self.values = tuple(values)
        self.curve = curve
        self.exponent = exponent
        self.unit = unit
        # The kernel driver's highest value, or 0 if there is no such driver.
        self.max_brightness = max_brightness
        self._levels = {value: level for level, value in enumerate(self.values)}
        self.top = len(self.values) - 1
        self.percents = tuple(self._percent(value / self.values[-1]) for value in self.values)

    def with_exponent(self, exponent: float) -> "Ladder":
        least, most = EXPONENTS
        if not least <= exponent <= most:
            raise InvalidValue(f"the exponent must be from {least} to {most}, not {exponent:g}")
        return Ladder(self.values, self.curve, exponent, self.unit, self.max_brightness)

    def table(self) -> str:
        """Return the levels with their values and percentages, as a table for printing."""
        rows = enumerate(zip(self.values, self.percents, strict=True))
        form = "8g" if self.unit == "mA" else "8.0f"
        return f"  level {self.unit:>8}  percent" + "".join(
            f"\n  {level:5} {value:{form}} {percent:8.2f}" for level, (value, percent) in rows
        )

    def checked(self, level: int) -> int:
        """Return `level` if the ladder has it, and otherwise raise InvalidValue."""
        if not 0 <= level <= self.top:
            raise InvalidValue(f"there is no level {level}; the levels are 0 to {self.top}")
        return level

    def at_percent(self, percent: float) -> int:
        """Return the level nearest to `percent`. Any percent above 0 gives at least level 1."""
        return _nearest(self.percents, _amount(percent, "percent"))

    def within_percent(self, percent: float) -> int:
        """Return the highest level that is no brighter than `percent`, but at least level 1."""
        return max(bisect_right(self.percents, percent + TIE) - 1, 1)

    def percent_from(self, other: "Ladder", percent: float) -> float:
        """Convert `percent` from `other`, which is this ladder or a copy with an exponent."""
        if other.exponent == self.exponent:
            return percent
        return self._percent(math.pow(min(max(percent, 0), 100) / 100, other.exponent))

    def at_value(self, value: float) -> int:
        return self._levels.get(value) or _nearest(self.values, value)

    def at_current(self, ma: float) -> int:
        if self.unit != "mA":
            raise NotSupported("this light's current is not known; give a level or a percent")
        return self.at_value(_amount(ma, "current"))

    def _percent(self, share: float) -> float:
        """Convert a fraction of the top value, 0 to 1, to a percentage on the ladder's curve."""
        if self.exponent:
            return 100 * math.pow(share, 1 / self.exponent)
        return _lightness(share) if self.curve == "perceptual" else 100 * share


def _lightness(luminance: float) -> float:
    """Return the CIE 1931 lightness L*, 0 to 100, of a relative luminance, 0 to 1."""
    if luminance <= 216 / 24389:
        return luminance * 24389 / 27
    return 116 * math.cbrt(luminance) - 16


def finite(value: float, what: str) -> float:
    """Return `value` if it is finite, and otherwise raise InvalidValue, naming it as `what`."""
    if not math.isfinite(value):
        raise InvalidValue(f"the {what} must be a finite number, not {value}")
    return value


def _amount(value: float, what: str) -> float:
    """Return `value` if it is finite and not negative, and otherwise raise InvalidValue."""
    if finite(value, what) < 0:
        raise InvalidValue(f"the {what} must be 0 or more, not {value:g}")
    return value


def _nearest(values: Sequence[float], value: float) -> int:
    """Return the index of the entry in `values` that is nearest to `value`.

    A value above 0 never gives index 0, which is off. A tie goes to the lower index.
    """
    if value <= 0:
        return 0
    above = bisect_left(values, value)
    if above == len(values):
        return above - 1
    if above > 1 and value - values[above - 1] <= values[above] - value + TIE:
        return above - 1
    return above
