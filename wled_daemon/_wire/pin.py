"""An output pin, moved by the C emitter."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from wled_daemon._chips.waveform import Phase, Waveform
from wled_daemon._wire import _burst

Transition = tuple[int, int]  # CLOCK_MONOTONIC in ns, and the level or duty from then on.


class Probe(Protocol):
    """Watches an output. Every `begin` is followed by one `record`."""

    def begin(self) -> None: ...
    def record(self, changes: Sequence[Transition]) -> None: ...


class Guard(NamedTuple):
    """Has a burst start just after the kernel's tick, if one is due within `clear_ns`."""

    tick_ns: int = 0  # When some earlier tick was.
    period_ns: int = 0
    clear_ns: int = 0


class Sent(NamedTuple):
    """A burst by the emitter's clock. The lists have an entry for each edge that went out."""

    phases: tuple[Phase, ...]  # All that were to be sent.
    before_ns: list[int]
    after_ns: list[int]
    longest_ns: list[int]  # The upper bound on the phase that the edge began; 0 if it has no end.
    late_ns: int = 0  # When the first late phase began, if there was one.
    late_low: bool = False
    late_high: bool = False
    room_ns: int = 0  # How close any phase came to its limit.
    tick_ns: int = 0  # When the tick that it waited for began, if it waited.
    tick_cost_ns: int = 0  # How long that kept the CPU.
    settled_ns: int = 0  # When the last phase's hold ends.

    @property
    def rises(self) -> range:
        """The indices of the rising edges."""
        return range(not self.phases[0].high, len(self.before_ns), 2)


class OutputSignal:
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

    def _record(self, changes: Sequence[Transition]) -> None:
        for probe in self.probes:
            probe.record(changes)


class Pin(OutputSignal):
    """With the default descriptor there is no pin behind it, and all else is the same."""

    def __init__(self, fd: int = -1, mask: int = 0) -> None:
        super().__init__()
        self.fd = fd
        self.place: tuple[str, int] | None = None  # Its GPIO chip's device, and its offset.
        self._mask = mask

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        """Begin to drive the pin. Until this call it is as it was found."""
        self.hold(high, length_ns)

    def hold(self, high: bool, length_ns: int = 0) -> None:
        changes: list[Transition] = []
        self._begin()
        try:
            changes.append((_burst.hold(self.fd, self._mask, high, length_ns), high))
            self.high = high
        finally:
            self._record(changes)

    def pulse(self, length_ns: int, cancel_fd: int) -> None:
        changes: list[Transition] = []
        self._begin()
        try:
            rise, fall = _burst.pulse(self.fd, self._mask, length_ns, cancel_fd)
            changes += (rise, True), (fall, False)
        finally:
            self._record(changes)

    def send(self, waveform: Waveform, pace_ns: int, guard: Guard) -> Sent:
        """The line must be at the other level than the first phase.

        It returns after the last edge, and the caller must leave the chip alone until `settled_ns`.
        """
        changes: list[Transition] = []
        self._begin()
        try:
            account = _burst.send(self.fd, self._mask, waveform.packed, pace_ns, guard)
            clock = memoryview(account[0]).cast("q").tolist()
            sent = Sent(waveform.phases, clock[::3], clock[1::3], clock[2::3], *account[1:])
            self.high = sent.phases[len(sent.after_ns) - 1].high
            if self.probes:
                changes = [
                    (at, it.high) for at, it in zip(sent.after_ns, sent.phases, strict=False)
                ]
        finally:
            self._record(changes)
        return sent
