"""Carries out a plan's actions on a board, and says how well each is known to have worked."""

from typing import Literal

from wled_daemon._chips.chip import Timing
from wled_daemon._chips.plan import Action, Burst, Duty, Fault, Found, Select
from wled_daemon._wire.board import Board
from wled_daemon._wire.loopback import Verdict
from wled_daemon._wire.pin import Limits, Pin, Sent
from wled_daemon._wire.pwm import Pwm

Verification = Literal["kernel", "timed", "pwm", "failed"]

# Far above the chips' 0.3 µs: a Pi 5's GPIO sits behind PCIe, which can bunch writes together.
HOLD_NS = 3_000
# A period of 30 µs. Edges closer than the interrupt latency may leave no trace on a loopback.
_LOOPBACK_PACE_NS = 15_000
# On top of the latch and off timeouts, for a write that is still on its way to the pin.
_MARGIN_NS = 10_000
# On a slow CPU the kernel's tick makes a phase late, and retries can fall into step with it. So
# after this many late bursts in a row, the next starts just after a tick.
_LATE_BEFORE_TICK_WAIT = 2
_TICK_WAIT_NS = 11_000_000  # HZ is at least 100.

PHASE_BIN_NS = 5_000
_PHASE_BINS = 21


class Port:
    def __init__(self, board: Board, timing: Timing) -> None:
        self.board = board
        self.is_pwm = isinstance(board.control, Pwm)
        self.worst_phase_ns = 0
        self.phase_counts = [0] * _PHASE_BINS  # The last bin has no upper end.
        self._late_in_a_row = 0
        self._off_ns = timing.off_ns + _MARGIN_NS
        hold_ns = max(HOLD_NS, timing.phase_min_ns)
        self._limits = Limits(
            hold_ns=hold_ns,
            pace_ns=0,
            low_max_ns=timing.low_max_ns,
            high_max_ns=timing.high_max_ns,
            settle_ns=timing.latch_ns + _MARGIN_NS if timing.latch_ns else hold_ns,
        )
        pace_ns = min(_LOOPBACK_PACE_NS, (timing.high_max_ns or timing.low_max_ns) // 5)
        self._paced_limits = self._limits._replace(pace_ns=pace_ns)
        self.found = Found(
            awake=board.control.high,
            sel=bool(board.sel and board.sel.high),
        )

    def take_over(self) -> None:
        """Drive the pins at the levels found, until the chip is surely at rest."""
        control, sel, flash, _ = self.board
        if flash:
            flash.take_over(False)
        if sel:
            sel.take_over(sel.high)
        if isinstance(control, Pin):
            control.take_over(
                control.high, self._limits.settle_ns if control.high else self._off_ns
            )
        elif not control.high:
            control.set_duty(0)

    def run(self, action: Action) -> Verification | Fault | None:
        """None if the action says nothing about what the chip has latched."""
        control = self.board.control
        if isinstance(control, Pwm):
            if isinstance(action, Duty):
                control.set_duty(action.value)
            else:
                control.set_duty(0, self._off_ns)
            return "pwm"
        if isinstance(action, Select):
            assert self.board.sel
            self.board.sel.hold(bool(action.value))
            return None
        if isinstance(action, Burst):
            return self._burst(control, action.value)
        return self._shut_down(control)

    def _burst(self, pin: Pin, pulses: int) -> Verification | Fault:
        loopback, limits = self.board.loopback, self._limits
        if loopback and loopback.listening:
            loopback.discard_events()
            limits = self._paced_limits
        else:
            loopback = None
        if self._late_in_a_row >= _LATE_BEFORE_TICK_WAIT:
            limits = limits._replace(tick_wait_ns=_TICK_WAIT_NS)
        sent = pin.burst(pulses, limits)
        self._tally(sent)
        if sent.late_low or sent.late_high:
            self._late_in_a_row += 1
            reason = f"a {'low' if sent.late_low else 'high'} was late at pulse {sent.pulses}"
            only_split = not sent.late_low
            if loopback and not loopback.is_high():  # An edge was lost as well.
                pin.hold(True, limits.settle_ns)
                only_split = False
            if loopback:
                loopback.note_late_burst()
            return Fault(reason, sent.pulses if only_split else None)
        self._late_in_a_row = 0
        if not loopback:
            return "timed"

        high_max_ns = limits.high_max_ns or max(sent.highs_ns, default=0)
        verdict = loopback.judge_burst(sent.start_ns, pulses, limits.low_max_ns + high_max_ns)
        if verdict is Verdict.CONTRADICTED:
            # If it was the last edge that got lost, the pin is still low.
            pin.hold(True, limits.settle_ns)
            if loopback.believe_contradiction(jumper_missing=not loopback.is_high()):
                return Fault(f"the kernel did not see {pulses} pulses in time")
        return "kernel" if verdict is Verdict.CONFIRMED else "timed"

    def _shut_down(self, pin: Pin) -> Verification | Fault:
        loopback = self.board.loopback
        was_high = loopback and loopback.is_high()
        pin.hold(False, self._off_ns)
        if loopback and not loopback.is_high():
            return "kernel" if was_high else "timed"
        if loopback and loopback.believe_contradiction():
            return Fault("the line did not go low")
        return "timed"

    def _tally(self, sent: Sent) -> None:
        """Count the phases that have a deadline."""
        phases = sent.lows_ns + sent.highs_ns if self._limits.high_max_ns else sent.lows_ns
        self.worst_phase_ns = max(self.worst_phase_ns, max(phases, default=0))
        counts, last = self.phase_counts, _PHASE_BINS - 1
        for ns in phases:
            counts[ns // PHASE_BIN_NS if ns < last * PHASE_BIN_NS else last] += 1
