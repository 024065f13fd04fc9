"""Verifies each burst of pulses by the kernel's count of edges on the loopback input.

The loopback input is wired to the chip's control line. Between writes to the chip, the input also
reveals noise on that line.
"""

import logging
import select
import time
from collections.abc import Callable
from typing import Protocol

from wled_daemon._loop.waiting import sleep_until
from wled_daemon._result import LoopbackStatus
from wled_daemon._wire.emitter import outranking_interrupts
from wled_daemon._wire.loopback.load import Load, Mode
from wled_daemon._wire.loopback.tally import EdgeEvent, Tally, Verdict
from wled_daemon._wire.loopback.trust import Trust
from wled_daemon._wire.pin import Sent

_log = logging.getLogger(__name__)

# Before a write to the chip, the daemon waits for noise on the control line to stop. It waits at
# most this many times, so that constant noise cannot delay the write for ever.
_QUIET_TRIES = 4

_WARNINGS: dict[LoopbackStatus, str] = {
    "open": "the loopback %s does not follow the line; check the jumper",
    "unreliable": "the kernel miscounts the edges on %s; check the jumper. If that is sound, this"
    " SoC's interrupts cannot follow a burst",
    "slow": "the interrupts of %s make bursts late on this CPU, so they are off during a burst",
    "no-interrupt": "the loopback %s cannot raise interrupts; choose another line",
}


class Input(Protocol):
    """The GPIO input that is jumpered to the chip's control line."""

    fd: int  # A descriptor that is readable while edge events are waiting.

    def loopback_high(self) -> bool: ...
    def loopback_events(self, timeout_s: float) -> list[EdgeEvent]:
        """Return the waiting edge events. If there are none, wait up to `timeout_s` for some."""

    def loopback_interrupts(self, enabled: bool) -> bool:
        """Turn the edge interrupts on or off. Return whether they are on now."""


class Loopback:
    """Checks the pulses sent to one chip, through an input wired to the chip's control line.

    Between writes, this class also detects stray edges: edges that the daemon did not send.
    `alarm_fd` and `disarm_alarm` are for the main loop. Use all other members only on the real-time
    thread.
    """

    def __init__(self, pin: Input, light: str, line: str) -> None:
        self.glitches = 0  # How many writes were preceded by an edge that we did not send.
        self.is_high = pin.loopback_high
        self._pin = pin
        self._light = light
        self._line = line
        self._tally = Tally(pin.loopback_events)
        self._trust = Trust()
        self._load = Load()
        self._has_interrupt = True  # False if the GPIO driver refused to enable edge interrupts.
        self._interrupts = False  # Whether the input's edge interrupt is on now.
        self._may_listen = True  # Whether the latest `begin_write` allowed the input's interrupt.
        self._warned: set[LoopbackStatus] = set()
        # `alarm_fd` becomes readable when an edge arrives between writes to the chip. The main loop
        # cannot watch the input pin's own descriptor, because the daemon's own pulses also make
        # that descriptor readable.
        self._alarm = select.epoll()
        self._armed = False
        self.alarm_fd = self._alarm.fileno()

    @property
    def status(self) -> LoopbackStatus:
        """Either "ok", or the reason why the kernel's count of edges is not used.

        This is the value of the D-Bus property `Loopback`.
        """
        if not self._has_interrupt:
            return "no-interrupt"
        if self._trust.state == "ok" and self._load.mode is Mode.OFF:
            return "slow"
        return self._trust.state

    @property
    def strayed(self) -> bool:
        """Whether the input has seen noise (an edge we did not send) since the last write began."""
        return self._tally.strayed

    def release(self) -> None:
        self._alarm.close()

    def disarm_alarm(self) -> None:
        """Make `alarm_fd` unreadable. It ignores edges until `has_strayed` or `end_write` runs."""
        self._alarm.poll(0)

    def has_strayed(self) -> bool:
        """Return whether the input has seen noise: an edge that the daemon did not send.

        Call this method after `alarm_fd` has become readable.
        """
        self._arm(False)
        self._tally.read_events()
        self._arm(not self.strayed)
        return self.strayed

    def begin_write(self, listen: bool, quiet_ns: int) -> bool:
        """Prepare for a write to the chip. Return True if noise may have changed the chip's state.

        After a noise edge, wait until the line has been quiet for `quiet_ns`. Otherwise the chip
        would count that edge as one of the write's pulses.

        If `listen` is False, the input's interrupt stays off. Noise cannot be detected then, so the
        next call of `begin_write` assumes that noise occurred.
        """
        self._arm(False)
        self._trust.begin_write()
        for _ in range(_QUIET_TRIES):
            self._tally.read_events()
            if time.monotonic_ns() >= self._tally.stray_ns + quiet_ns:
                break
            sleep_until(self._tally.stray_ns + quiet_ns)
        strayed, self._tally.strayed = self.strayed, False
        self.glitches += strayed
        was_unwatched, self._may_listen = not self._may_listen, listen
        return (strayed or was_unwatched) and self._trust.state != "open"

    def end_write(self, got_through: bool) -> None:
        """Resume watching for noise after a write, and warn if the loopback input is unusable."""
        self._load.end_write(got_through)
        # The state "open" means that the jumper wire from the chip's control line to this input is
        # missing. Ignore the input's edges then, because they do not come from the control line.
        connected = self._trust.state != "open"
        self._tally.strayed &= connected
        self._set_interrupts(self._may_listen and connected)
        self._arm(True)
        self._warn()

    def begin_burst(self) -> bool:
        """Turn the input's interrupt on or off for the next burst of pulses.

        Return True if the interrupt is on, which means that the kernel will count the edges.
        """
        self._set_interrupts(self._may_listen and self._load.mode is not Mode.OFF)
        self._tally.read_events()
        return self._interrupts

    def counted(self, send: Callable[[], Sent]) -> Sent:
        """Call `send` to send a burst of pulses while the kernel counts the edges.

        Also record how much the interrupts for those edges lengthened the pulses.
        """
        sent = outranking_interrupts(send) if self._load.mode is Mode.COUNT else send()
        self._load.note(sent)
        if sent.late_ns:
            self._tally.expect_own_edges()
        return sent

    def judge_burst(self, sent: Sent, quiet_ns: int, drive_high: Callable[[], None]) -> bool | None:
        """Compare a burst with the kernel's count of its edges.

        Return True if the count confirms the burst, False if the burst must be sent again, and None
        if the count cannot be used.
        """
        verdict = self._tally.judge(sent)
        if verdict is Verdict.CONFIRMED:
            # If a noise edge came less than `quiet_ns` before the burst, the chip may have counted
            # that edge as an extra pulse.
            if self._tally.stray_ns + quiet_ns > sent.before_ns[0]:
                return False if self._trust.record_wrong_count(plausible=True) else None
            self._trust.confirmed(len(sent.rises))
            return True if self._trust.state == "ok" else None
        if self.recover_lost_edge(drive_high):
            if not self.is_high():
                self._trust.found_open()
                return None
        elif verdict is Verdict.INCONCLUSIVE:
            return None
        return (
            False if self._trust.record_wrong_count(verdict is not Verdict.CONTRADICTED) else None
        )

    def recover_lost_edge(self, drive_high: Callable[[], None]) -> bool:
        """Check that the line is high, as it must be after a burst. If it is low, drive it high.

        Return True if the line read low, which suggests that the last rising edge was lost.
        """
        if self.is_high():
            return False
        drive_high()
        self._tally.expect_own_edges()
        return True

    def judge_shutdown(self, was_high: bool) -> bool | None:
        """Check that the line went low for a shutdown.

        Return True if the loopback confirms that, False if the shutdown must be repeated, and None
        if the loopback cannot tell.
        """
        if self.is_high():
            return False if self._trust.record_stuck_high() else None
        return True if was_high and self.status == "ok" else None

    def _set_interrupts(self, enabled: bool) -> None:
        """Turn the input's edge interrupt on or off. Record any refusal by the GPIO driver."""
        if self._has_interrupt and enabled != self._interrupts:
            self._interrupts = self._pin.loopback_interrupts(enabled)
            self._has_interrupt = self._interrupts == enabled
            self._tally.expect_own_edges()

    def _arm(self, armed: bool) -> None:
        """Set whether the next edge makes `alarm_fd` readable."""
        if armed and not self._armed:
            self._alarm.register(self._pin.fd, select.EPOLLIN | select.EPOLLONESHOT)
        elif self._armed and not armed:
            self._alarm.unregister(self._pin.fd)
        self._armed = armed

    def _warn(self) -> None:
        """Log a warning if the loopback input is not usable, once for each cause.

        The statuses "open" and "unreliable" count as one cause, because both suggest a bad jumper
        wire. After one warning about the wire, the kernel must count many bursts in a row correctly
        before that warning can be logged again.
        """
        status, jumper = self.status, {"open", "unreliable"}
        if not self._trust.lapses:
            self._warned -= jumper
        if status in _WARNINGS and status not in self._warned:
            self._warned |= {"open", "unreliable"} if status in jumper else {status}
            _log.warning(
                f"%s: {_WARNINGS[status]}. Writes are checked by the clock alone",
                self._light,
                self._line,
                extra={"WLED_LIGHT": self._light},
            )
