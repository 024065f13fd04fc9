"""Turns a light sensor's readings into a level, and ignores brief changes of the room's light."""

import math
from itertools import pairwise
from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import LuxCurve

# The room counts as brighter once all readings for 4 s have been above 1.1 times the smoothed
# reading. It counts as darker once all readings for 8 s have been below 0.8 times the smoothed
# reading.
_BRIGHTER, _BRIGHTER_MS = 1.1, 4_000
_DARKER, _DARKER_MS = 0.8, 8_000
# The room also counts as brighter or darker if two thirds of the readings in a window of this
# length cross the threshold above. This rule tolerates sensors that read 0 now and then. An evenly
# blinking lamp changes only half of the readings, and so is ignored.
_MOSTLY_MS = 20_000
# Added to two readings before they are compared, because near 0 lux their ratio is mostly noise.
_NOISE_LUX = 1
# A reading below this value is raised to this value, because the brightness curve takes the
# logarithm of lux.
_DARKEST_LUX = 0.1
# When the user sets a brightness, the lux-to-brightness curve gets a new point at the room's lux.
# The other points are moved away until their lux differs by at least this factor: a new point at
# 100 lux leaves no other point between 25 and 400 lux.
_BEND_WIDTH = 4


class Ambient(NamedTuple):
    """The state of automatic brightness: recent lux readings, and the user's own preference."""

    lux: float | None = None  # The smoothed reading, which follows only lasting changes of light.
    readings: tuple[tuple[float, float], ...] = ()  # The recent readings, as (ms, lux).
    wish_value: float | None = None  # The brightness (mA or driver value) that the user last set.
    wish_lux: float | None = None  # The room's lux when the user set `wish_value`.
    # The brightness that the lux-to-brightness curve last gave. The sensor sets a new level only
    # when the curve gives a different brightness.
    chose_value: float | None = None

    @property
    def smoothed_lux(self) -> float | None:
        """The smoothed reading, or None while the sensor gives no readings."""
        return self.lux if self.readings else None

    def reading(self, lux: float, now_ms: float) -> "Ambient":
        """Return the state with one more reading."""
        readings = _readings_since((*self.readings, (now_ms, lux)), now_ms - _MOSTLY_MS)
        if self.lux is not None:
            return self._replace(lux=_next_smoothed(self.lux, readings), readings=readings)
        # Accept a first reading of 0 lux only after _DARKER_MS, because some drivers report 0 until
        # their first measurement is done.
        if lux or now_ms - readings[0][0] >= _DARKER_MS:
            return self._replace(lux=lux, readings=readings, wish_lux=lux)
        return self._replace(readings=readings)

    def interrupted(self) -> "Ambient":
        """Return the state after the sensor has stopped answering."""
        return self._replace(readings=())

    def wish(self, value: float) -> "Ambient":
        """Return the state after the user has set the brightness `value`.

        From now on, the lux-to-brightness curve gives `value` at the room's current lux. The
        current lux is the median of the latest readings, because the smoothed reading lags behind a
        recent change.
        """
        latest = sorted(lux for _, lux in self.readings[-5:])
        lux = latest[len(latest) // 2] if latest and self.lux is not None else None
        return Ambient(lux, self.readings[-1:], value, lux, value)

    def level(self, curve: LuxCurve, ladder: Ladder) -> int | None:
        """Return the level (1 or more) for the smoothed reading, or None before any reading."""
        if self.lux is None:
            return None
        if self.wish_value is not None and self.wish_lux is not None:
            percent = ladder.percents[ladder.at_value(self.wish_value)]
            curve = _bent(curve, max(self.wish_lux, _DARKEST_LUX), percent)
        return max(ladder.at_percent(_on_curve(curve, self.lux)), 1)


def _next_smoothed(lux: float, readings: tuple[tuple[float, float], ...]) -> float:
    """Return the next smoothed reading: `lux`, unless the readings show a lasting change."""

    def of_the_last(length_ms: float) -> list[float]:
        """Return the lux values read in the last `length_ms`, sorted.

        Return [] if the readings do not reach back that far.
        """
        since_ms = readings[-1][0] - length_ms
        covered = readings[0][0] <= since_ms
        return sorted(it for _, it in _readings_since(readings, since_ms)) if covered else []

    mostly = of_the_last(_MOSTLY_MS)
    third = len(mostly) // 3
    # Two thirds of the readings may agree on a change. Accept that change only if the median of the
    # last seven readings agrees too. Otherwise older readings would undo a change that has just
    # been accepted.
    latest = sorted(it for _, it in readings[-7:])
    middle = latest[len(latest) // 2]
    at_least = of_the_last(_BRIGHTER_MS)[:1] + [min(it, middle) for it in mostly[third : third + 1]]
    at_most = of_the_last(_DARKER_MS)[-1:] + [
        max(it, middle) for it in mostly[::-1][third : third + 1]
    ]
    if at_least and max(at_least) + _NOISE_LUX > _BRIGHTER * (lux + _NOISE_LUX):
        return max(at_least)
    if at_most and min(at_most) + _NOISE_LUX < _DARKER * (lux + _NOISE_LUX):
        return min(at_most)
    return lux


def _readings_since(
    readings: tuple[tuple[float, float], ...], since_ms: float
) -> tuple[tuple[float, float], ...]:
    """Return the readings after `since_ms`, preceded by the last reading at or before that time."""
    return readings[max(sum(at_ms <= since_ms for at_ms, _ in readings) - 1, 0) :]


def _bent(curve: LuxCurve, lux: float, percent: float) -> LuxCurve:
    """Return the brightness curve, adjusted to pass through the point (lux, percent).

    A rising curve still rises, and a falling one still falls.
    """
    before, after = (min, max) if curve[0][1] <= curve[-1][1] else (max, min)
    return (
        *((min(x, lux / _BEND_WIDTH), before(y, percent)) for x, y in curve if x < lux),
        (lux, percent),
        *((max(x, lux * _BEND_WIDTH), after(y, percent)) for x, y in curve if x >= lux),
    )


def _on_curve(curve: LuxCurve, lux: float) -> float:
    """Return the curve's percent at `lux`, interpolated over the logarithm of lux."""
    points = [(math.log(max(x, _DARKEST_LUX / _BEND_WIDTH)), y) for x, y in curve]
    at = math.log(max(lux, _DARKEST_LUX))
    if at <= points[0][0]:
        return points[0][1]
    for (x0, y0), (x1, y1) in pairwise(points):
        if at <= x1:
            return y0 + (y1 - y0) * (at - x0) / (x1 - x0)
    return points[-1][1]
