"""An output pin that is driven through _burst.c, and the timing of the pulses sent on it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from wled_daemon._chips.waveform import Phase, Waveform
from wled_daemon._wire import _burst

# A change of an output: its CLOCK_MONOTONIC time in ns, and the new logic level or PWM duty.
Transition = tuple[int, int]


class Probe(Protocol):
    """Observes an output's changes, to write a trace file or to feed a simulated chip.

    The output calls `begin` before each operation, such as a burst of pulses, and `record` once
    afterwards.
    """

    def begin(self) -> None: ...
    def record(self, changes: Sequence[Transition]) -> None: ...


class Guard(NamedTuple):
    """Tells a burst of pulses when to wait until the kernel's timer interrupt (tick) has passed.

    A tick during the burst could make a pulse too long. So if a tick is due within `clear_ns`, the
    burst starts just after that tick. With the default values, the burst never waits.
    """

    tick_ns: int = 0  # The time of any earlier tick.
    period_ns: int = 0  # The time from one tick to the next.
    clear_ns: int = 0


class Sent(NamedTuple):
    """The measured timing of a burst of pulses. Each list has one entry per edge sent.

    A phase is one low or one high. A phase is late if it may have exceeded its time limit.
    """

    phases: tuple[Phase, ...]  # The planned phases, including any that were not sent.
    before_ns: list[int]  # The time just before the GPIO write that made each edge.
    after_ns: list[int]  # The time just after the GPIO write that made each edge.
    # For each edge, an upper bound on the time until the next edge; 0 if that was not measured.
    longest_ns: list[int]
    late_ns: int = 0  # The start time of the first low or high that was too long, or 0 if none.
    late_low: bool = False
    late_high: bool = False
    # The smallest margin of any low or high to its time limit. Negative if a limit was exceeded.
    room_ns: int = 0
    tick_ns: int = 0  # The start of the timer interrupt (tick) that the burst waited for, or 0.
    tick_cost_ns: int = 0  # How long that timer interrupt occupied the CPU.
    settled_ns: int = 0  # The line must keep its last level until this time.

    @property
    def rises(self) -> range:
        """The indices of the rising edges."""
        return range(not self.phases[0].high, len(self.before_ns), 2)


class OutputSignal:
    """A pin or a PWM channel that the daemon drives. It reports its changes to `probes`."""

    def __init__(self) -> None:
        self.probes: list[Probe] = []
        # Whether the output was already being driven when it was claimed.
        self.found_driven = False
        self.high = False

    def release(self) -> None:
        """Release the pin or PWM channel, without changing the signal that it outputs."""

    def _begin(self) -> None:
        for probe in self.probes:
            probe.begin()

    def _record(self, changes: Sequence[Transition]) -> None:
        for probe in self.probes:
            probe.record(changes)


class Pin(OutputSignal):
    """A digital output. `fd` is a GPIO line request, and `mask` selects one line of the request.

    With the default `fd` of -1, no hardware is driven. The methods still take the usual time, and
    still report each change to `probes`.
    """

    def __init__(self, fd: int = -1, mask: int = 0) -> None:
        super().__init__()
        self.fd = fd
        self.place: tuple[str, int] | None = None  # The GPIO chip's path and the line's offset.
        self._mask = mask

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        """Drive the pin for the first time, like `hold`. Claiming a pin does not yet drive it."""
        self.hold(high, length_ns)

    def hold(self, high: bool, length_ns: int = 0) -> None:
        """Drive the pin high or low, then sleep for at least `length_ns`."""
        changes: list[Transition] = []
        self._begin()
        try:
            changes.append((_burst.hold(self.fd, self._mask, high, length_ns), high))
            self.high = high
        finally:
            self._record(changes)

    def pulse(self, length_ns: int, cancel_fd: int) -> None:
        """Drive the pin high for `length_ns` or until `cancel_fd` is readable, and then low."""
        changes: list[Transition] = []
        self._begin()
        try:
            rise, fall = _burst.pulse(self.fd, self._mask, length_ns, cancel_fd)
            changes += (rise, True), (fall, False)
        finally:
            self._record(changes)

    def send(self, waveform: Waveform, pace_ns: int, guard: Guard) -> Sent:
        """Send a waveform, with its edges at least `pace_ns` apart, and return its timing.

        If the waveform starts with a high, the line must be low beforehand, and vice versa. The
        call returns right after the last edge, before the chip has settled. The caller must not
        change any pin of the chip until the time `settled_ns` in the result.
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
