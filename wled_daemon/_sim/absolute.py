"""Simulates a chip on which N rising edges select brightness code N (AAT3104, AAT3103, AAT1231)."""

from wled_daemon._chips.chip import Table, Timing
from wled_daemon._sim.model import LedCurrents
from wled_daemon._sim.pulses import PulseModel


class AbsoluteModel(PulseModel):
    def __init__(self, timing: Timing, codes: Table, sel_high: Table = ()) -> None:
        super().__init__(timing)
        self._tables = (codes, sel_high)
        self._sel = 0

    @property
    def currents(self) -> LedCurrents:
        if self._register is None:
            return (None,)
        return (self._tables[self._sel][self._register - 1] if self._register else 0.0,)

    def select(self, at_ns: int, level: int) -> None:
        """Set the level on SEL, which switches the table of currents at once."""
        self.advance(at_ns)
        if level != self._sel:
            self._sel = level
            self.on_rest(at_ns, self.currents)

    def _reset(self) -> None:
        # The brightness code in effect: 0 if the chip is shut down, None if unknown.
        self._register: int | None = 0
        # The number of rising edges in the present burst of pulses, or None if unknown.
        self._edges: int | None = 0

    def _rise(self) -> None:
        if self._register == 0:
            self._register = 1
        if self._edges is not None:
            self._edges += 1

    def _latch(self) -> None:
        if self._edges is not None and self._edges > (codes := len(self._tables[0])):
            self._report(f"a burst of {self._edges} pulses is longer than the {codes} codes")
            self._edges = None
        self._register, self._edges = self._edges, 0

    def _lose_track(self) -> None:
        self._register = self._edges = None
