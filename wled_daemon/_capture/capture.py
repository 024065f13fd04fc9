"""A capture as the decoder sees it, whatever the format of its file."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

from wled_daemon._errors import WledError

# The most signals in a capture. This limit and each format's own let any file be read in little
# memory. docs/decode.md lists them all.
MAX_SIGNALS = 10_000


class Signal(NamedTuple):
    code: str  # What its changes are filed under. Two names of one signal have the same code.
    name: str
    path: str  # The name with its scopes, as in top.dut.en.
    real: bool = False  # Its values are numbers, not levels.


class SignalChange(NamedTuple):
    at_ns: int
    code: str
    value: int | None  # None if the line was undriven, or was not recorded.


class Capture(ABC):
    """A format reads its header at once, and the rest as a stream. A fault raises WledError."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.signals: list[Signal] = []  # Those of one bit, and real numbers.
        self.buses: list[Signal] = []  # Those of several bits, which cannot be decoded.
        self.tick_ns = Fraction(1)  # The unit in which the file counts time.
        self.sample_ns = 0.0  # If the file says how fast it was sampled.
        self.is_trace = False  # Whether wled-daemon --trace wrote it.
        self.end_ns = 0  # The latest time so far.
        self.ends_mid_line = False  # Known only after the last change.

    @abstractmethod
    def changes(self, codes: Collection[str]) -> Iterator[SignalChange]:
        """Of these signals, in order of time. What came before a fault is given first."""

    def error(self, text: str) -> WledError:
        return WledError(f"{self.name} {text}")
