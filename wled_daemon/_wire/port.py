"""Carries out actions on a chip's pins, such as sending pulses, and verifies each action."""

from functools import partial

from wled_daemon._chips.chip import Timing
from wled_daemon._chips.easyscale import frame
from wled_daemon._chips.plan import Action, Burst, Duty, Fault, FoundPins, Frame, Select, Shutdown
from wled_daemon._chips.waveform import Phase, Waveform, pulse_train, steady_phase
from wled_daemon._loop.waiting import sleep_until
from wled_daemon._result import Verification
from wled_daemon._wire.board import Board
from wled_daemon._wire.histogram import Histogram
from wled_daemon._wire.pin import Pin, Sent
from wled_daemon._wire.pwm import Pwm
from wled_daemon._wire.tick import KernelTick

# The minimum time between edges when a loopback input is counting them. (That input is wired to the
# chip's control line.) The kernel may miss edges that come faster than it can handle interrupts.
_LOOPBACK_PACE_NS = 15_000


class Port:
    """Drives one chip's pins, one action at a time, and checks each burst of pulses."""

    def __init__(self, board: Board, timing: Timing) -> None:
        self.board = board
        self.is_pwm = isinstance(board.control, Pwm)
        self.histogram = Histogram(timing)
        self.found = FoundPins(high=board.control.high, sel=bool(board.sel and board.sel.high))
        self._timing = timing
        self._tick = KernelTick()
        # The time by which the chip will have latched the most recent pulses. No pin may change
        # before then.
        self.settled_ns = 0
        self._pace_ns = min(_LOOPBACK_PACE_NS, (timing.high_max_ns or timing.low_max_ns) // 5)

    @property
    def quiet_ns(self) -> int:
        """How long the line must keep its present level for the chip to latch or shut down."""
        return steady_phase(self._timing, self.board.control.high).hold_ns

    def take_over(self) -> None:
        """Start driving each pin at the level that it already has, and wait for the chip to settle.

        The exception is the flash LED's pin, which is always driven low.
        """
        control, sel, flash, *_ = self.board
        if flash:
            flash.take_over(False)
        if sel:
            sel.take_over(sel.high)
        if isinstance(control, Pin):
            control.take_over(control.high, steady_phase(self._timing, control.high).hold_ns)
        elif not control.high:
            control.set_duty(0)

    def run(self, action: Action) -> Verification | Fault | None:
        """Carry out an action. Return how the action was verified, or a Fault if it went wrong.

        Return None for `Select`. That action only sets the chip's SEL pin, so it proves nothing
        about the chip's latched brightness.
        """
        sleep_until(self.settled_ns)
        match action, self.board.control:
            case Burst(pulses), Pin() as pin:
                return self._send(pin, pulse_train(self._timing, pulses, waking=not pin.high))
            case Frame(code), Pin() as pin:
                return self._send(pin, frame(self._timing, code, waking=not pin.high))
            case Select(high), _:
                assert self.board.sel
                self.board.sel.hold(high)
                return None
            case Duty(percent), Pwm() as pwm:
                pwm.set_duty(percent)
                return "pwm"
            case Shutdown(), Pwm() as pwm:
                pwm.set_duty(0, steady_phase(self._timing, False).hold_ns)
                return "pwm"
            case Shutdown(), Pin() as pin:
                return self._shut_down(pin)
        raise TypeError(f"{action} does not fit this board")

    def _send(self, pin: Pin, waveform: Waveform) -> Verification | Fault:
        """Send a burst of pulses, and check that no low or high lasted too long.

        If a loopback input is wired to the pin, also check the kernel's count of the edges.
        """
        loopback = self.board.loopback
        if not loopback or not loopback.begin_burst():
            sent = self._emit(pin, waveform, 0)
            return _late(sent) if sent.late_ns else "timed"

        quiet_ns = self.quiet_ns
        sent = loopback.counted(partial(self._emit, pin, waveform, self._pace_ns))
        sleep_until(self.settled_ns)
        drive_high = partial(_hold, pin, steady_phase(self._timing, True))
        if sent.late_ns:
            return _late(sent, edge_lost=pin.high and loopback.recover_lost_edge(drive_high))
        confirmed = loopback.judge_burst(sent, quiet_ns, drive_high)
        return _verdict(confirmed, f"the kernel did not see {len(sent.rises)} pulses in time")

    def _emit(self, pin: Pin, waveform: Waveform, pace_ns: int) -> Sent:
        """Send a waveform, avoiding the kernel's timer interrupt, and record the timing."""
        holds_ns = waveform.holds_ns
        sent = pin.send(waveform, pace_ns, self._tick.guard(holds_ns, len(waveform.phases) - 1))
        self.settled_ns = sent.settled_ns
        self._tick.learn(sent, holds_ns)
        self.histogram.add(sent)
        return sent

    def _shut_down(self, pin: Pin) -> Verification | Fault:
        loopback = self.board.loopback
        was_high = bool(loopback and loopback.is_high())
        _hold(pin, steady_phase(self._timing, False))
        confirmed = loopback.judge_shutdown(was_high) if loopback else None
        return _verdict(confirmed, "the line did not go low")


def _hold(pin: Pin, phase: Phase) -> None:
    pin.hold(phase.high, phase.hold_ns)


def _late(sent: Sent, edge_lost: bool = False) -> Fault:
    """Return the Fault for a burst in which a low or a high exceeded its time limit."""
    pulses = len(sent.rises)
    reason = f"a {'low' if sent.late_low else 'high'} was late at pulse {pulses}"
    return Fault(reason, None if sent.late_low or edge_lost else pulses)


def _verdict(confirmed: bool | None, otherwise: str) -> Verification | Fault:
    """Convert the result of a check on the loopback input to a Verification or a Fault.

    `confirmed` is None if the check was inconclusive. If `confirmed` is False, the result is a
    Fault whose message is `otherwise`.
    """
    if confirmed is None:
        return "timed"
    return "kernel" if confirmed else Fault(otherwise)
