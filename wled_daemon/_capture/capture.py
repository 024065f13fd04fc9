"""Defines the interface through which the decoder reads a capture of any file format."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

from wled_daemon._errors import WledError

# The most signals that a capture may have. This limit, and others for each file format, ensure that
# reading a file takes little memory. docs/decode.md lists all the limits.
MAX_SIGNALS = 10_000


class Signal(NamedTuple):
    """One recorded channel of a capture."""

    # The signal's identifier in the file. If the file gives one signal two names, both have the
    # same code.
    code: str
    name: str
    path: str  # The name with its scopes, as in top.dut.en.
    real: bool = False  # True if the values are real numbers rather than logic levels.


class SignalChange(NamedTuple):
    """A change in a capture: the signal identified by `code` takes `value` at `at_ns`."""

    at_ns: int
    code: str
    value: int | None  # None if the line was undriven, or was not recorded.


class Capture(ABC):
    """The base class of the readers for each file format.

    A reader's constructor parses the file's header, and its method `changes` parses the rest as a
    stream. Both raise WledError for a damaged file.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.signals: list[Signal] = []  # The one-bit signals and the real-valued ones.
        self.buses: list[Signal] = []  # The signals of several bits, which cannot be decoded.
        self.tick_ns = Fraction(1)  # The unit in which the file counts time.
        self.sample_ns = 0.0  # The sample period that the file states, or 0.
        self.is_trace = False  # Whether 'wled-daemon --trace' wrote the file.
        self.end_ns = 0  # The time of the last entry that has been read from the file so far.
        # Whether the file ends without a final newline. Valid only after all changes have been
        # read.
        self.ends_mid_line = False

    @abstractmethod
    def changes(self, codes: Collection[str]) -> Iterator[SignalChange]:
        """Yield the changes of the signals with these codes, in order of time.

        If the file is damaged, all changes before the damage are yielded before the error.
        """

    def error(self, text: str) -> WledError:
        return WledError(f"{self.name} {text}")
