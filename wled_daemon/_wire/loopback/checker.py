"""Verifies bursts by the kernel's count of edges, and watches for noise between writes."""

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

# How often a write waits for the line to become quiet. Without a limit, constant noise would delay
# it for ever.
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
    """Checks one chip's writes against its loopback input, and detects stray edges between them.

    A stray edge is one that the daemon did not send. Use this class only on the emitter thread,
    except for `alarm_fd` and `disarm_alarm`, which are for the main loop.
    """

    def __init__(self, pin: Input, light: str, line: str) -> None:
        self.glitches = 0  # The number of writes that found a stray edge before them.
        self.is_high = pin.loopback_high
        self._pin = pin
        self._light = light
        self._line = line
        self._tally = Tally(pin.loopback_events)
        self._trust = Trust()
        self._load = Load()
        self._has_interrupt = True  # False once the driver has refused the interrupt.
        self._interrupts = False  # Whether the interrupt is on now.
        self._may_listen = True  # The `listen` argument of the latest write.
        self._warned: set[LoopbackStatus] = set()
        # `alarm_fd` becomes readable when an edge arrives between writes. The main loop cannot
        # watch the pin's own descriptor, because that is also readable during each burst.
        self._alarm = select.epoll()
        self._armed = False
        self.alarm_fd = self._alarm.fileno()

    @property
    def status(self) -> LoopbackStatus:
        """The value of the `Loopback` property: "ok", or why the kernel's count is not used."""
        if not self._has_interrupt:
            return "no-interrupt"
        if self._trust.state == "ok" and self._load.mode is Mode.OFF:
            return "slow"
        return self._trust.state

    @property
    def strayed(self) -> bool:
        """Whether a stray edge has been seen since the last write began."""
        return self._tally.strayed

    def release(self) -> None:
        self._alarm.close()

    def disarm_alarm(self) -> None:
        """Make `alarm_fd` unreadable until `has_strayed` or a write arms it again."""
        self._alarm.poll(0)

    def has_strayed(self) -> bool:
        """Return whether there was a stray edge. Call it after `alarm_fd` became readable."""
        self._arm(False)
        self._tally.read_events()
        self._arm(not self.strayed)
        return self.strayed

    def begin_write(self, listen: bool, quiet_ns: int) -> bool:
        """Prepare for a write. Return True if noise may have changed the chip's state.

        Waits until `quiet_ns` after the last stray edge, because the chip would count that edge
        into a burst that follows sooner. Without `listen` the interrupt stays off, so noise goes
        unseen and the next write cannot know the state either.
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
        """Resume watching for stray edges after a write, and warn if the loopback is not usable."""
        self._load.end_write(got_through)
        # Ignore the input while its jumper is off: its edges say nothing about the line.
        connected = self._trust.state != "open"
        self._tally.strayed &= connected
        self._set_interrupts(self._may_listen and connected)
        self._arm(True)
        self._warn()

    def begin_burst(self) -> bool:
        """Prepare the interrupt for a burst. Return whether the kernel will count its edges."""
        self._set_interrupts(self._may_listen and self._load.mode is not Mode.OFF)
        self._tally.read_events()
        return self._interrupts

    def counted(self, send: Callable[[], Sent]) -> Sent:
        """Call `send` for a burst that the kernel counts, and note how the interrupts slowed it."""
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
            # A stray edge came so shortly before the burst that the chip may have counted it.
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
        """Drive the line high if the burst's last edge was lost. Return True if it was."""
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
        """Turn the interrupt on or off, and remember if the driver refuses it."""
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
        """Log a warning if the loopback is not usable, once for each cause.

        "open" and "unreliable" both point to the jumper, and share one warning. That one can be
        repeated only after a long run of confirmed bursts.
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
