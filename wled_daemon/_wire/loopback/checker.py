"""Checks bursts by the kernel's count, and watches the line between them, as far as it can."""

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

_QUIET_TRIES = 4  # Constant noise must not hold a write up for ever.

_WARNINGS: dict[LoopbackStatus, str] = {
    "open": "the loopback %s does not follow the line; check the jumper",
    "unreliable": "the kernel miscounts the edges on %s; check the jumper. If that is sound, this"
    " SoC's interrupts cannot follow a burst",
    "slow": "the interrupts of %s make bursts late on this CPU, so they are off during a burst",
    "no-interrupt": "the loopback %s cannot raise interrupts; choose another line",
}


class Input(Protocol):
    fd: int  # Readable while there are events.

    def loopback_high(self) -> bool: ...
    def loopback_events(self, timeout_s: float) -> list[EdgeEvent]: ...

    def loopback_interrupts(self, enabled: bool) -> bool:
        """Returns whether they are enabled now."""


class Loopback:
    """Runs on the emitter thread, apart from `alarm_fd` and `silence`."""

    def __init__(self, pin: Input, light: str, line: str) -> None:
        self.glitches = 0
        self.is_high = pin.loopback_high
        self._pin = pin
        self._light = light
        self._line = line
        self._tally = Tally(pin.loopback_events)
        self._trust = Trust()
        self._load = Load()
        self._has_interrupt = True
        self._interrupts = False
        self._wanted = True
        self._warned: set[LoopbackStatus] = set()
        # The line's own descriptor is readable in each burst too. This one is only between writes.
        self._alarm = select.epoll()
        self._armed = False
        self.alarm_fd = self._alarm.fileno()

    @property
    def status(self) -> LoopbackStatus:
        if not self._has_interrupt:
            return "no-interrupt"
        if self._trust.state == "ok" and self._load.mode is Mode.OFF:
            return "slow"
        return self._trust.state

    @property
    def strayed(self) -> bool:
        """Whether an edge that we did not send is waiting for its repair."""
        return self._tally.strayed

    def release(self) -> None:
        self._alarm.close()

    def silence(self) -> None:
        """Make `alarm_fd` unreadable until the next `look` or write."""
        self._alarm.poll(0)

    def has_strayed(self) -> bool:
        """After an alarm: whether the line has moved by itself."""
        self._arm(False)
        self._tally.read_events()
        self._arm(not self.strayed)
        return self.strayed

    def begin_write(self, listen: bool, quiet_ns: int) -> bool:
        """Returns whether the chip's state has become unknown.

        The chip would count a stray edge into a burst that follows it within `quiet_ns`.
        Without `listen` the interrupt stays off, so the next write cannot know the state either.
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
        was_deaf, self._wanted = not self._wanted, listen
        return (strayed or was_deaf) and self._trust.state != "open"

    def end_write(self, got_through: bool) -> None:
        self._load.end_write(got_through)
        # The edges on an input that has come off say nothing about the line.
        joined = self._trust.state != "open"
        self._tally.strayed &= joined
        self._listen(self._wanted and joined)
        self._arm(True)
        self._warn()

    def begin_burst(self) -> bool:
        """Returns whether the kernel will count it."""
        self._listen(self._wanted and self._load.mode is not Mode.OFF)
        self._tally.read_events()
        return self._interrupts

    def counted(self, send: Callable[[], Sent]) -> Sent:
        sent = outranking_interrupts(send) if self._load.mode is Mode.COUNT else send()
        self._load.note(sent)
        if sent.late_ns:
            self._tally.excuse()
        return sent

    def judge_burst(self, sent: Sent, quiet_ns: int, drive_high: Callable[[], None]) -> bool | None:
        """True if the kernel confirms it, False if it is to be sent again, and else None."""
        verdict = self._tally.judge(sent)
        if verdict is Verdict.CONFIRMED:
            if self._tally.stray_ns + quiet_ns > sent.before_ns[0]:  # It came after the last look.
                return False if self._trust.believe(plausible=True) else None
            self._trust.confirmed(len(sent.rises))
            return True if self._trust.state == "ok" else None
        if self.recover_lost_edge(drive_high):
            if not self.is_high():
                self._trust.found_open()
                return None
        elif verdict is Verdict.INCONCLUSIVE:
            return None
        return False if self._trust.believe(verdict is not Verdict.CONTRADICTED) else None

    def recover_lost_edge(self, drive_high: Callable[[], None]) -> bool:
        """If it was a burst's last edge that got lost, the pin is still low. Returns whether."""
        if self.is_high():
            return False
        drive_high()
        self._tally.excuse()
        return True

    def judge_shutdown(self, was_high: bool) -> bool | None:
        """As `judge_burst`."""
        if self.is_high():
            return False if self._trust.believe_level() else None
        return True if was_high and self.status == "ok" else None

    def _listen(self, enabled: bool) -> None:
        if self._has_interrupt and enabled != self._interrupts:
            self._interrupts = self._pin.loopback_interrupts(enabled)
            self._has_interrupt = self._interrupts == enabled
            self._tally.excuse()

    def _arm(self, armed: bool) -> None:
        if armed and not self._armed:
            self._alarm.register(self._pin.fd, select.EPOLLIN | select.EPOLLONESHOT)
        elif self._armed and not armed:
            self._alarm.unregister(self._pin.fd)
        self._armed = armed

    def _warn(self) -> None:
        """Once for each cause. The jumper gets a new warning only after a calm."""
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
