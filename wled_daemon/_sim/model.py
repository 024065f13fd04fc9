"""The part of a chip that measures phases on EN/SET."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from wled_daemon._chips.chip import Timing

# In mA, for the main group and the sub group if there is one. None: the datasheet does not say.
Glow = tuple[float | None, ...]


class Model(ABC):
    """Starts shut down. Times are in ns and never go back."""

    def __init__(self) -> None:
        # Called with the time and the currents whenever the chip comes to rest.
        self.on_rest: Callable[[int, Glow], None] = lambda at_ns, currents: None

    @property
    @abstractmethod
    def currents(self) -> Glow: ...

    @abstractmethod
    def control(self, at_ns: int, value: int) -> None:
        """The level on EN/SET, or the duty on EN/PWM, from this time on."""

    @abstractmethod
    def advance(self, to_ns: int) -> None:
        """Let time pass."""


class PulseModel(Model):
    def __init__(self, timing: Timing) -> None:
        super().__init__()
        self._timing = timing
        self._high = False
        self._since_ns = 0
        self._resting = True
        self._reset()

    def control(self, at_ns: int, value: int) -> None:
        if bool(value) == self._high:
            return
        self.advance(at_ns)
        length_ns = at_ns - self._since_ns
        longest_ns = self._timing.high_max_ns if self._high else self._timing.low_max_ns
        too_long = not self._resting and 0 < longest_ns < length_ns
        if too_long and self._high:
            self._maybe_latched()
        elif too_long or (not self._resting and length_ns < self._timing.phase_min_ns):
            self._lose_track()
        self._high, self._since_ns, self._resting = bool(value), at_ns, False
        if value:
            self._count()

    def advance(self, to_ns: int) -> None:
        # A chip without a latch has nothing to wait for. Its rest is a high too long for a burst.
        timeout_ns = (self._high and self._timing.latch_ns) or self._timing.off_ns
        if self._resting or to_ns - self._since_ns < timeout_ns:
            return
        self._resting = True
        if self._high:
            self._latch()
        else:
            self._reset()
        self.on_rest(self._since_ns + timeout_ns, self.currents)

    @abstractmethod
    def _reset(self) -> None:
        """The line has been low for the off timeout."""

    @abstractmethod
    def _count(self) -> None:
        """A rising edge."""

    @abstractmethod
    def _latch(self) -> None:
        """The line has been high for the latch timeout."""

    @abstractmethod
    def _lose_track(self) -> None:
        """The chip may have reset, or missed an edge."""

    def _maybe_latched(self) -> None:
        """A high was too long for a burst and too short for a latch."""
        self._lose_track()
