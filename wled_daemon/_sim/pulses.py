"""The base class for the models of chips that count rising edges."""

from abc import abstractmethod

from wled_daemon._chips.chip import Timing
from wled_daemon._sim.model import LineModel

# The length of high after which a chip without a latch counts as settled. Such a chip has no
# timeout of its own, so this is just too long to be part of a burst.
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
            # What looks like one waking edge may be a whole burst between two samples.
            self.unjudged += 1
            self._lose_track()
        self._latch()

    @abstractmethod
    def _latch(self) -> None:
        """Apply the counted edges, now that the line has been high for the latch time."""

    def _maybe_latched(self) -> None:
        """Handle a high that was too long for a burst, but too short to be sure of a latch."""
        self._lose_track()
