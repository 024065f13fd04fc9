"""Chooses the duty cycle that gives a wanted LED current on a PWM chip.

The current is interpolated linearly between the duty cycles that the chip file lists.
"""

from collections.abc import Iterator
from itertools import pairwise

from wled_daemon._chips.chip import Circuit, Table, nominal
from wled_daemon._chips.plan import Action, Duty, FoundPins, Planner


class PwmPlanner(Planner[int | None]):
    """Chooses a PWM chip's duty cycle. The state is the duty in percent, or None if unknown."""

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        assert circuit.chip.pwm
        points = zip(circuit.chip.pwm.duty_percent, circuit.currents.codes, strict=True)
        self._duties = {
            nominal(ma + (next_ma - ma) * (percent - duty) / (next_duty - duty)): percent
            for (duty, ma), (next_duty, next_ma) in pairwise(points)
            for percent in range(duty, next_duty + 1)
        }
        self.ladders = (self._ladder(self._duties),)

    def initial(self, found: FoundPins) -> int | None:
        return None if found.high else 0

    def _route(self, state: int | None, currents: Table) -> Iterator[tuple[Action, int | None]]:
        duty = self._duties[currents[0]]
        if duty != state:
            yield Duty(duty), duty
