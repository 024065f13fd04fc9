"""From a light sensor's readings to a level that changes seldom."""

import math
from itertools import pairwise
from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import LuxCurve

# The room has changed once every reading for so long has been so far from the last change.
_BRIGHTER, _BRIGHTER_MS = 1.1, 4_000
_DARKER, _DARKER_MS = 0.8, 8_000
_NOISE_LUX = 1  # Added to both sides: in the dark, a ratio says nothing.
_DARKEST_LUX = 0.1
_BEND_WIDTH = 4  # The curve's own points keep this factor in lux away from the user's.


class Ambient(NamedTuple):
    lux: float | None = None  # The smoothed reading, which moves only at a lasting change.
    readings: tuple[tuple[float, float], ...] = ()  # The recent ones: ms and lux.
    wish_ma: float | None = None  # What the user last asked for,
    wish_lux: float | None = None  # and in what light.
    chose_ma: float | None = None  # It chooses again only once it comes to another level.

    @property
    def smoothed_lux(self) -> float | None:
        """None while the sensor gives no readings."""
        return self.lux if self.readings else None

    def reading(self, lux: float, now_ms: float) -> "Ambient":
        readings = _covering((*self.readings, (now_ms, lux)), now_ms - _DARKER_MS)
        if self.lux is None:
            return self._replace(lux=lux, readings=readings, wish_lux=lux)
        settled, span_ms = self.lux, now_ms - readings[0][0]
        least = min(lux for _, lux in _covering(readings, now_ms - _BRIGHTER_MS))
        most = max(lux for _, lux in readings)
        if span_ms >= _BRIGHTER_MS and least + _NOISE_LUX > _BRIGHTER * (settled + _NOISE_LUX):
            settled = least
        elif span_ms >= _DARKER_MS and most + _NOISE_LUX < _DARKER * (settled + _NOISE_LUX):
            settled = most
        return self._replace(lux=settled, readings=readings)

    def interrupted(self) -> "Ambient":
        """The sensor has stopped answering."""
        return self._replace(readings=())

    def wish(self, ma: float) -> "Ambient":
        """It is for the light as it is now, which may have changed a moment ago."""
        latest = sorted(lux for _, lux in self.readings[-3:])
        lux = latest[len(latest) // 2] if latest else None
        return Ambient(lux, self.readings[-1:], ma, lux, ma)

    def level(self, curve: LuxCurve, ladder: Ladder) -> int | None:
        if self.lux is None:
            return None
        if self.wish_ma is not None and self.wish_lux is not None:
            percent = ladder.percents[ladder.at_current(self.wish_ma)]
            curve = _bent(curve, max(self.wish_lux, _DARKEST_LUX), percent)
        return max(ladder.at_percent(_on_curve(curve, self.lux)), 1)


def _covering(
    readings: tuple[tuple[float, float], ...], since_ms: float
) -> tuple[tuple[float, float], ...]:
    """Those since then, and the one that was the latest then."""
    return readings[max(sum(at_ms <= since_ms for at_ms, _ in readings) - 1, 0) :]


def _bent(curve: LuxCurve, lux: float, percent: float) -> LuxCurve:
    """Through this point. A curve that rose with the light still does, and likewise a falling."""
    before, after = (min, max) if curve[0][1] <= curve[-1][1] else (max, min)
    return (
        *((min(x, lux / _BEND_WIDTH), before(y, percent)) for x, y in curve if x < lux),
        (lux, percent),
        *((max(x, lux * _BEND_WIDTH), after(y, percent)) for x, y in curve if x >= lux),
    )


def _on_curve(curve: LuxCurve, lux: float) -> float:
    points = [(math.log(max(x, _DARKEST_LUX / _BEND_WIDTH)), y) for x, y in curve]
    at = math.log(max(lux, _DARKEST_LUX))
    if at <= points[0][0]:
        return points[0][1]
    for (x0, y0), (x1, y1) in pairwise(points):
        if at <= x1:
            return y0 + (y1 - y0) * (at - x0) / (x1 - x0)
    return points[-1][1]
