"""The base class for the models of chips that count rising edges."""

from abc import abstractmethod

from wled_daemon._chips.chip import Timing
from wled_daemon._sim.model import LineModel

# Some chips apply each edge at once, and so have no timeout that ends a burst of pulses. The
# simulation treats such a chip as settled once the line has been high for this long. No high within
# a burst lasts so long.
_LONG_HIGH_NS = 500_000


class PulseModel(LineModel):
    """Checks each low and high against the chip's limits. Subclasses count the edges."""

    def __init__(self, timing: Timing) -> None:
        self._first_high = False  # Whether the present phase is the first high after a shutdown.
        super().__init__(timing, timing.latch_ns or min(timing.off_ns, _LONG_HIGH_NS))

    def _end_phase(self, high: bool, length_ns: int) -> None:
        timing, first = self._timing, self._first_high
        self._first_high = self._resting and not high
        if self._resting:
            return
        if self._coarse:
            self.unjudged += 1
            self._lose_track()
            return
        if not high:
            limits = timing.phase_min_ns, timing.low_max_ns, timing.off_ns
            if not self._within("a low", length_ns, *limits):
                self._lose_track()
            return
        least_ns = max(timing.phase_min_ns, timing.first_high_min_ns if first else 0)
        if not self._within("the first high" if first else "a high", length_ns, least_ns):
            self._lose_track()
        elif not self._within("a high", length_ns, 0, timing.high_max_ns, timing.latch_ns):
            self._maybe_latched()

    def _rest_high(self) -> None:
        if self._first_high and self._coarse:
            # The capture shows a single edge that woke the chip, but the samples are so far apart
            # that they may have missed a whole burst of pulses.
            self.unjudged += 1
            self._lose_track()
        self._latch()

    @abstractmethod
    def _latch(self) -> None:
        """Apply the counted edges. Called when a high has lasted long enough to end a burst."""

    def _maybe_latched(self) -> None:
        """Handle a high so long that the chip may have taken it for the end of the burst."""
        self._lose_track()
