"""Decides whether to resend a burst of pulses when the kernel counted a wrong number of edges.

Resending makes the light flicker, so it is worthwhile only if the count can be trusted. A real
fault on the wire is rare, and loses a single edge. So the counting itself is suspect if the count
is wrong in any other way, or is wrong twice in one write. The cause may be a bad jumper wire to the
counting input, or interrupts that are too slow for the pulses.
"""

from typing import Literal

# How many suspicious counts of edges are tolerated. Up to this limit, the pulses are resent. Beyond
# the limit, the loopback input is marked "unreliable". A count is suspicious if no single fault on
# the wire explains it, or if the resent pulses are miscounted too.
_MISCOUNTS_ALLOWED = 2
# Past errors are forgotten once the kernel has counted this many bursts in a row correctly.
_CONFIRMED_TO_FORGET = 100
# A correctly counted burst proves that counting works only if it has at least this many pulses. The
# kernel can count two edges even if the interrupt is masked for the whole burst.
_MIN_PULSES = 3


class Trust:
    """Tracks the state of the loopback, the input on which the kernel counts the pulses sent.

    The state is "ok", "open" (the input is disconnected) or "unreliable" (the input miscounts).
    """

    def __init__(self) -> None:
        self.state: Literal["ok", "open", "unreliable"] = "ok"
        self.lapses = 0  # How often the state has left "ok". Many correct bursts reset this to 0.
        # How often the kernel's count of edges was implausible, or was wrong again after a resend.
        self._miscounts = 0
        # How many bursts in a row the kernel counted correctly, ignoring those under _MIN_PULSES.
        self._confirmed_in_a_row = 0
        # Whether the input has already shown a wrong count of edges, or a wrong level, during the
        # current write to the chip.
        self._retried = False

    def begin_write(self) -> None:
        self._retried = False

    def confirmed(self, pulses: int) -> None:
        """Record that the kernel counted a burst of `pulses` correctly."""
        self._confirmed_in_a_row += pulses >= _MIN_PULSES
        if self._confirmed_in_a_row >= _CONFIRMED_TO_FORGET:
            self._miscounts = self.lapses = 0
        # A correct count of edges may restore the state "ok". An "open" (disconnected) input is
        # restored at once, because it has evidently been reconnected. An "unreliable" input is
        # restored if `lapses`, its number of recent failures, is at most 1.
        if self.state == "open" or (self._confirmed_in_a_row and self.lapses <= 1):
            self.state = "ok"

    def record_wrong_count(self, plausible: bool) -> bool:
        """Record a wrong count of edges, and return whether to send the burst of pulses again.

        `plausible` is True if one fault on the wire, such as a lost edge, would explain the count.
        """
        retried, self._retried = self._retried, True
        if self.state == "ok" and plausible and not retried:
            return True
        self._miscounts += 1
        self._confirmed_in_a_row = 0
        if self.state == "ok" and self._miscounts > _MISCOUNTS_ALLOWED:
            self.state = "unreliable"
            self.lapses += 1
        return self.state == "ok"

    def record_stuck_high(self) -> bool:
        """Record that the input stayed high while the line was driven low to shut the chip down.

        Return whether to try the shutdown again.
        """
        if self.state != "ok" or self._retried:
            self.found_open()
        self._retried = True
        return self.state == "ok"

    def found_open(self) -> None:
        """Record that the input seems disconnected: it does not follow the chip's control line."""
        self.lapses += self.state == "ok"
        self.state = "open"
        self._confirmed_in_a_row = 0
