"""What every chip model does, and the part of a chip that measures the phases on its line."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from wled_daemon._chips.chip import Timing

# In mA, for the main group and the sub group if there is one. None: the datasheet does not say.
LedCurrents = tuple[float | None, ...]

_USUAL_PHASE_NS = 3_000


class Model(ABC):
    """Starts shut down. Times are in ns and never go back."""

    def __init__(self) -> None:
        # Called with the time and the currents whenever the chip comes to rest.
        self.on_rest: Callable[[int, LedCurrents], None] = lambda at_ns, currents: None
        # Called with the time at which a phase began, and the limit that it broke.
        self.on_violation: Callable[[int, str], None] = lambda at_ns, what: None
        self.blur_ns = 0  # A phase may be this much longer or shorter than its times say.
        self.unjudged = 0  # Phases of which the blur hides whether they kept to their limits.

    @property
    @abstractmethod
    def currents(self) -> LedCurrents: ...

    @abstractmethod
    def control(self, at_ns: int, value: int) -> None:
        """The level on EN/SET, or the duty on EN/PWM, from this time on."""

    @abstractmethod
    def advance(self, to_ns: int) -> None:
        """Let time pass."""

    @abstractmethod
    def forget(self, at_ns: int) -> None:
        """The input is unknown from this time until the next `control`."""

    def finish(self, at_ns: int) -> None:
        """Nothing is known of later times."""
        self.advance(at_ns)


class LineModel(Model):
    """A phase that lasts for its timeout is a *rest*. Any other is judged when it ends."""

    def __init__(self, timing: Timing, high_rest_ns: int) -> None:
        super().__init__()
        self._timing = timing
        self._rest_ns = (timing.off_ns, high_rest_ns)
        self._high: bool | None = False
        self._since_ns = 0
        self._resting = True
        self._from_edge = True  # False if the phase began unseen, and has no known length.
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
        # Only a latch or a shutdown has to be waited for.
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
        if self._timing.latch_ns or not self._high:  # It ends before the latch or the shutdown.
            self._lose_track()
        self.on_rest(self._since_ns, self.currents)

    @property
    def _coarse(self) -> bool:
        """Whether whole phases can hide between two samples, and so join their neighbours."""
        return self.blur_ns >= _USUAL_PHASE_NS

    def _keeps(
        self, what: str, length_ns: int, least_ns: int, most_ns: int = 0, timeout_ns: int = 0
    ) -> bool:
        """Whether the phase that is ending has surely kept to these limits. 0 is no limit."""
        shortest_ns, longest_ns = length_ns - self.blur_ns, length_ns + self.blur_ns
        if shortest_ns >= least_ns and not 0 < most_ns < longest_ns:
            return True
        if longest_ns < least_ns:
            self._break(f"{what} of {us(length_ns)} is shorter than the minimum of {us(least_ns)}")
        elif 0 < most_ns < shortest_ns and not 0 < timeout_ns <= longest_ns:
            self._break(f"{what} of {us(length_ns)} is longer than the limit of {us(most_ns)}")
        else:
            self.unjudged += 1
        return False

    def _break(self, what: str) -> None:
        if self._coarse:
            self.unjudged += 1
        else:
            self.on_violation(self._since_ns, what)

    @abstractmethod
    def _end_phase(self, high: bool, length_ns: int) -> None:
        """It may have been a rest."""

    @abstractmethod
    def _rise(self) -> None: ...

    @abstractmethod
    def _rest_high(self) -> None: ...

    @abstractmethod
    def _reset(self) -> None:
        """The line has been low for the off timeout."""

    @abstractmethod
    def _lose_track(self) -> None:
        """The chip may have reset, or missed an edge."""


def us(ns: float) -> str:
    return f"{ns / 1000:g} µs"
