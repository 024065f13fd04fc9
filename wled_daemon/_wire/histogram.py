"""A histogram of the measured lengths of the lows and highs on a chip's control line."""

from wled_daemon._chips.chip import Timing
from wled_daemon._wire.pin import Sent

BIN_NS = 5_000

_FEWEST_BINS, _MOST_BINS = 21, 201


class Histogram:
    """Counts the lows and highs on a chip's control line, in bins by their measured length.

    Each measured length is an upper bound. Only lows and highs that have a time limit are counted.
    Each bin is BIN_NS wide, and the bins normally extend past the chip's time limit. The last bin
    also counts all greater lengths.
    """

    def __init__(self, timing: Timing) -> None:
        bins = max(timing.low_max_ns, timing.high_max_ns) // BIN_NS + 1
        self.counts = [0] * min(max(bins, _FEWEST_BINS), _MOST_BINS)
        self.worst_ns = 0

    def add(self, sent: Sent) -> None:
        counts, last = self.counts, len(self.counts) - 1
        for phase, ns in zip(sent.phases, sent.longest_ns, strict=False):
            if ns and phase.max_ns:
                counts[ns // BIN_NS if ns < last * BIN_NS else last] += 1
                if ns > self.worst_ns:
                    self.worst_ns = ns
