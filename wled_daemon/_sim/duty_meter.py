"""Converts the edges of a PWM signal to duty cycles, and feeds those to a simulated PWM chip."""

from wled_daemon._chips.chip import PwmLimits
from wled_daemon._sim.model import LedCurrents, Model, us

_SHORTEST_STEADY_NS = 1_000_000


class DutyMeter(Model):
    """Measures the duty of each period of a PWM signal, and passes it to the model `chip`.

    If the signal stays low or high for far longer than a period, the duty counts as 0 or 100%.
    """

    def __init__(self, chip: Model, pwm: PwmLimits) -> None:
        super().__init__()
        self._chip = chip
        self._pwm = pwm
        self._high: bool | None = False
        self._since_ns = 0  # The time of the signal's latest edge.
        self._rise_ns: int | None = None  # The time at which the present PWM period began.
        self._too_slow_or_fast = False
        chip.on_rest = lambda at_ns, currents: self.on_rest(at_ns, currents)

    @property
    def currents(self) -> LedCurrents:
        return self._chip.currents

    def control(self, at_ns: int, value: int) -> None:
        if bool(value) == self._high:
            return
        self.advance(at_ns)
        if value:
            if self._rise_ns is not None:
                self._period(self._rise_ns, self._since_ns - self._rise_ns, at_ns - self._rise_ns)
            self._rise_ns = None if self._high is None else at_ns
        self._high, self._since_ns = bool(value), at_ns

    def advance(self, to_ns: int) -> None:
        if self._high is not None and to_ns - self._since_ns >= _SHORTEST_STEADY_NS:
            self._rise_ns = None
            self._chip.control(self._since_ns, 100 if self._high else 0)
            self._chip.advance(to_ns)

    def forget(self, at_ns: int) -> None:
        self.advance(at_ns)
        self._high = self._rise_ns = None
        self._chip.forget(at_ns)

    def _period(self, start_ns: int, high_ns: int, period_ns: int) -> None:
        """Check the frequency of a completed period, and pass its duty to the chip's model."""
        pwm, blur_ns = self._pwm, self.blur_ns
        was_wrong = self._too_slow_or_fast
        self._too_slow_or_fast = (
            pwm.above_hz * (period_ns - blur_ns) >= 1e9 or pwm.max_hz * (period_ns + blur_ns) < 1e9
        )
        if self._too_slow_or_fast:
            self._chip.forget(start_ns)
            if not was_wrong:
                limits = f"{pwm.above_hz} to {pwm.max_hz} Hz"
                self.on_violation(start_ns, f"a period of {us(period_ns)} is outside {limits}")
        # The samples are too coarse to give the duty to the nearest percent.
        elif 200 * blur_ns > period_ns:
            self._chip.forget(start_ns)
            self.unjudged += 1
        else:
            self._chip.control(start_ns, round(100 * high_ns / period_ns))
