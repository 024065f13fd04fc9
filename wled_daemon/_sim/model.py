"""The base classes of the simulated chips. They define the interface and check pulse timing."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from wled_daemon._chips.chip import Timing

# The currents in mA of the main group of LEDs, and of the sub group if there is one. None stands
# for a current that the datasheet does not define.
LedCurrents = tuple[float | None, ...]

_USUAL_PHASE_NS = 3_000  # The length of a typical phase in the daemon's bursts.


class Model(ABC):
    """Simulates a chip: takes the changes on its control pin, and gives its LED currents.

    A model starts shut down. Times are in ns, and must never decrease.
    """

    def __init__(self) -> None:
        # Called with the time and the LED currents whenever the chip settles, such as when it
        # applies a burst of pulses or shuts down.
        self.on_rest: Callable[[int, LedCurrents], None] = lambda at_ns, currents: None
        # Called with the start time and a description when a high or low breaks a time limit.
        self.on_violation: Callable[[int, str], None] = lambda at_ns, what: None
        # The largest possible error, plus or minus, in the measured length of a high or low. The
        # error comes from a logic analyser's sampling.
        self.blur_ns = 0
        # The number of highs and lows that were sampled too coarsely to check their length.
        self.unjudged = 0

    @property
    @abstractmethod
    def currents(self) -> LedCurrents: ...

    @abstractmethod
    def control(self, at_ns: int, value: int) -> None:
        """Set the chip's input from `at_ns` on: a logic level, or a PWM duty in percent."""

    @abstractmethod
    def advance(self, to_ns: int) -> None:
        """Let time pass until `to_ns` with no change of the input."""

    @abstractmethod
    def forget(self, at_ns: int) -> None:
        """Mark the input as unknown from `at_ns` until the next `control`."""

    def finish(self, at_ns: int) -> None:
        """End the input at `at_ns`, as at the end of a capture."""
        self.advance(at_ns)


class LineModel(Model):
    """A model that measures the phases, the lows and highs, on the chip's control line.

    A *rest* is a phase so long that the chip settles. A low that lasts `off_ns` shuts the chip
    down. A high that lasts `high_rest_ns` makes the chip apply the pulses that it has received.
    Every shorter phase is checked against the chip's time limits when the phase ends.
    """

    def __init__(self, timing: Timing, high_rest_ns: int) -> None:
        super().__init__()
        self._timing = timing
        self._rest_ns = (timing.off_ns, high_rest_ns)
        self._high: bool | None = False  # The line's level, or None if unknown.
        self._since_ns = 0  # The time at which the present high or low began.
        self._resting = True
        # Whether the edge that began the present high or low was seen. If not, the length of that
        # high or low is unknown.
        self._from_edge = True
        self._reset()

    def control(self, at_ns: int, value: int) -> None:
        if bool(value) == self._high:
            return
        self.advance(at_ns)
        if self._high is not None and self._from_edge:
            self._end_phase(self._high, at_ns - self._since_ns)
        self._from_edge = self._high is not None
        self._high, self._since_ns, self._resting = bool(value), at_ns, False
        if value:
            self._rise()

    def advance(self, to_ns: int) -> None:
        if self._resting or self._high is None:
            return
        if to_ns - self._since_ns - self.blur_ns < self._rest_ns[self._high]:
            return
        self._resting = True
        if self._high:
            self._rest_high()
        else:
            self._reset()
        # Report the currents with the time at which they took effect: `latch_ns` after a rising
        # edge, or `off_ns` after a falling edge. `latch_ns` is 0 on a chip that applies each edge
        # at once.
        wait_ns = self._timing.latch_ns if self._high else self._timing.off_ns
        self.on_rest(self._since_ns + wait_ns, self.currents)

    def forget(self, at_ns: int) -> None:
        self.advance(at_ns)
        self._high = None
        self._lose_track()

    def finish(self, at_ns: int) -> None:
        self.advance(at_ns)
        if self._resting or self._high is None:
            return
        # The input ends before the chip has had time to apply the pulses or to shut down, so the
        # chip's final state is unknown.
        if self._timing.latch_ns or not self._high:
            self._lose_track()
        self.on_rest(self._since_ns, self.currents)

    @property
    def _coarse(self) -> bool:
        """Whether the samples are so far apart that a whole high or low can be missed."""
        return self.blur_ns >= _USUAL_PHASE_NS

    def _within(
        self, what: str, length_ns: int, least_ns: int, most_ns: int = 0, timeout_ns: int = 0
    ) -> bool:
        """Return whether a high or low was certainly within `least_ns` to `most_ns` in length.

        The measured `length_ns` may be wrong by `blur_ns`. A limit of 0 means no limit. A length
        that is certainly outside the limits is reported as a violation, under the name `what`. A
        doubtful length is not reported, but is counted in `unjudged`. A length that may have
        reached `timeout_ns` is doubtful too, because a high or low that long is a valid way to end
        a burst.
        """
        shortest_ns, longest_ns = length_ns - self.blur_ns, length_ns + self.blur_ns
        if shortest_ns >= least_ns and not 0 < most_ns < longest_ns:
            return True
        if longest_ns < least_ns:
            self._report(f"{what} of {us(length_ns)} is shorter than the minimum of {us(least_ns)}")
        elif 0 < most_ns < shortest_ns and not 0 < timeout_ns <= longest_ns:
            self._report(f"{what} of {us(length_ns)} is longer than the limit of {us(most_ns)}")
        else:
            self.unjudged += 1
        return False

    def _report(self, what: str) -> None:
        """Report a timing violation, or only count it in `unjudged` if sampling is too coarse."""
        if self._coarse:
            self.unjudged += 1
        else:
            self.on_violation(self._since_ns, what)

    @abstractmethod
    def _end_phase(self, high: bool, length_ns: int) -> None:
        """Handle the end of any high or low, even one so long that the chip has settled."""

    @abstractmethod
    def _rise(self) -> None:
        """Handle a rising edge."""

    @abstractmethod
    def _rest_high(self) -> None:
        """Handle a high that has lasted for `high_rest_ns`."""

    @abstractmethod
    def _reset(self) -> None:
        """Enter the shut-down state: at the start, and when the line has been low for `off_ns`."""

    @abstractmethod
    def _lose_track(self) -> None:
        """Mark the chip's state as unknown, because it may have reset or missed an edge."""


def us(ns: float) -> str:
    """Format a time in ns as microseconds, with the unit."""
    return f"{ns / 1000:g} µs"
