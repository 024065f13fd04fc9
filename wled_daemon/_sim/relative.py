"""Simulates a chip that steps to its next brightness on each rising edge (AAT3132, KTD253).

After the last brightness, the chip wraps around to the first.
"""

from wled_daemon._chips.chip import Table, Timing
from wled_daemon._sim.model import LedCurrents
from wled_daemon._sim.pulses import PulseModel


class RelativeModel(PulseModel):
    def __init__(self, timing: Timing, main: Table, sub: Table = ()) -> None:
        super().__init__(timing)
        self._columns = (main, sub) if sub else (main,)

    @property
    def currents(self) -> LedCurrents:
        if self._edges is None:
            return (None,) * len(self._columns)
        return tuple(
            column[(self._edges - 1) % len(column)] if self._edges else 0.0
            for column in self._columns
        )

    def _reset(self) -> None:
        self._edges: int | None = 0  # The rising edges since the last shutdown, None if unknown.

    def _rise(self) -> None:
        if self._edges is not None:
            self._edges += 1

    def _latch(self) -> None:
        """Do nothing: this chip applies each edge at once, so no edges are waiting."""

    def _lose_track(self) -> None:
        self._edges = None
