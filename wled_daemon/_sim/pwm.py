"""The model of a chip whose current follows a duty cycle (AAT3103-4)."""

from wled_daemon._chips.chip import Table, Timing, nominal
from wled_daemon._sim.model import LedCurrents, Model


class PwmModel(Model):
    def __init__(self, timing: Timing, duty_percent: tuple[int, ...], currents_ma: Table) -> None:
        super().__init__()
        self._off_ns = timing.off_ns
        self._points = dict(zip(duty_percent, currents_ma, strict=True))
        self._ma: float | None = 0.0
        # The time at which the duty fell to 0. None unless the chip is waiting to shut down.
        self._low_since_ns: int | None = None

    @property
    def currents(self) -> LedCurrents:
        return (self._ma,)

    def control(self, at_ns: int, value: int) -> None:
        self.advance(at_ns)
        if value == 0:
            if self._ma != 0 and self._low_since_ns is None:
                self._ma, self._low_since_ns = None, at_ns
            return
        self._ma, self._low_since_ns = self._between_points(value), None
        self.on_rest(at_ns, self.currents)

    def advance(self, to_ns: int) -> None:
        if self._low_since_ns is not None and to_ns >= self._low_since_ns + self._off_ns:
            self._ma = 0.0
            self.on_rest(self._low_since_ns + self._off_ns, self.currents)
            self._low_since_ns = None

    def forget(self, at_ns: int) -> None:
        self.advance(at_ns)
        self._ma = self._low_since_ns = None

    def _between_points(self, duty: int) -> float | None:
        """Return the current at `duty`, interpolated from the table, or None outside the table."""
        if duty in self._points:
            return self._points[duty]
        below = max((point for point in self._points if point < duty), default=None)
        above = min((point for point in self._points if point > duty), default=None)
        if below is None or above is None:
            return None
        weight = (duty - below) / (above - below)
        return nominal((1 - weight) * self._points[below] + weight * self._points[above])
