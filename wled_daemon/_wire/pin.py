"""An output pin, moved by the C emitter."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from wled_daemon._wire import _burst

Change = tuple[int, int]  # CLOCK_MONOTONIC in ns, and the level or duty from then on.


class Probe(Protocol):
    """Watches an output. Every `begin` is followed by one `record`."""

    def begin(self) -> None: ...
    def record(self, changes: Sequence[Change]) -> None: ...


class Limits(NamedTuple):
    """As `struct limits` in _burst.c."""

    hold_ns: int
    pace_ns: int
    low_max_ns: int
    high_max_ns: int
    settle_ns: int
    tick_wait_ns: int = 0


class Sent(NamedTuple):
    """A burst by the emitter's clock. Phase lengths are upper bounds."""

    start_ns: int
    pulses: int
    lows_ns: list[int]
    highs_ns: list[int]
    late_low: bool
    late_high: bool


class Output:
    """Something that the daemon drives, and that probes can watch."""

    def __init__(self) -> None:
        self.probes: list[Probe] = []
        self.found_driven = False
        self.high = False

    def release(self) -> None:
        """Let go, and leave the output as it is."""

    def _begin(self) -> None:
        for probe in self.probes:
            probe.begin()

    def _record(self, changes: Sequence[Change]) -> None:
        for probe in self.probes:
            probe.record(changes)


class Pin(Output):
    """With the default descriptor there is no pin behind it, and all else is the same."""

    def __init__(self, fd: int = -1, mask: int = 0) -> None:
        super().__init__()
        self.fd = fd
        self._mask = mask

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        """Begin to drive the pin. Until this call it is as it was found."""
        self.hold(high, length_ns)

    def hold(self, high: bool, length_ns: int = 0) -> None:
        changes: list[Change] = []
        self._begin()
        try:
            changes.append((_burst.hold(self.fd, self._mask, high, length_ns), high))
            self.high = high
        finally:
            self._record(changes)

    def pulse(self, length_ns: int, cancel_fd: int) -> None:
        changes: list[Change] = []
        self._begin()
        try:
            rise, fall = _burst.pulse(self.fd, self._mask, length_ns, cancel_fd)
            changes += (rise, True), (fall, False)
        finally:
            self._record(changes)

    def burst(self, pulses: int, limits: Limits) -> Sent:
        changes: list[Change] = []
        first_rise = int(self.high)
        self._begin()
        try:
            raw, late_low, late_high, last_high_ns = _burst.send(
                self.fd, self._mask, self.high, pulses, limits
            )
            self.high = True
            clock = memoryview(raw).cast("q").tolist()
            before, after = clock[::2], clock[1::2]
            if self.probes:
                changes = [(at, (n + first_rise + 1) % 2) for n, at in enumerate(after)]
        finally:
            self._record(changes)
        phases = [end - start for start, end in zip(before, after[1:], strict=False)]
        if last_high_ns:
            phases.append(last_high_ns)
        return Sent(
            start_ns=before[0],
            pulses=(len(after) + 1) // 2,
            lows_ns=phases[1 - first_rise :: 2],
            highs_ns=phases[first_rise::2],
            late_low=late_low,
            late_high=late_high,
        )
