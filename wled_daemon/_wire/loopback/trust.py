"""Decides whether a wrong count of edges justifies resending a burst, which shows as a flicker.

A wire loses an edge rarely, and one at a time. A count that is wrong in other ways, or again for
the second burst, comes from a bad jumper or from a SoC whose interrupts cannot follow a burst.
"""

from typing import Literal

# How many implausible or repeated wrong counts still cause a retry. The next one makes the loopback
# "unreliable".
_MISCOUNTS_ALLOWED = 2
# The number of confirmed bursts in a row after which past errors are forgotten.
_CONFIRMED_TO_FORGET = 100
# The fewest pulses with which a confirmed burst shows that counting works. Even an interrupt that
# is masked during the burst can count two.
_MIN_PULSES = 3


class Trust:
    """Tracks whether the loopback works ("ok"), is disconnected ("open") or miscounts."""

    def __init__(self) -> None:
        self.state: Literal["ok", "open", "unreliable"] = "ok"
        self.lapses = 0  # How often the state has left "ok" since past errors were last forgotten.
        self._miscounts = 0  # Wrong counts that were implausible or repeated.
        self._confirmed_in_a_row = 0  # Only bursts of at least _MIN_PULSES count.
        self._retried = False  # Whether this write has already had a wrong count or level.

    def begin_write(self) -> None:
        self._retried = False

    def confirmed(self, pulses: int) -> None:
        """Record that the kernel counted a burst of `pulses` correctly."""
        self._confirmed_in_a_row += pulses >= _MIN_PULSES
        if self._confirmed_in_a_row >= _CONFIRMED_TO_FORGET:
            self._miscounts = self.lapses = 0
        # Trust an open loopback again at once, since its jumper may be back. Trust an unreliable
        # one again at once only after its first lapse.
        if self.state == "open" or (self._confirmed_in_a_row and self.lapses <= 1):
            self.state = "ok"

    def record_wrong_count(self, plausible: bool) -> bool:
        """Record a wrong count, and return whether to send the burst again.

        `plausible` says that a single fault on the wire, such as a lost edge, would explain it.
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
        """Record that the loopback stayed high in a shutdown. Return whether to try again."""
        if self.state != "ok" or self._retried:
            self.found_open()
        self._retried = True
        return self.state == "ok"

    def found_open(self) -> None:
        """Record that the loopback does not follow the line, as when the jumper is off."""
        self.lapses += self.state == "ok"
        self.state = "open"
        self._confirmed_in_a_row = 0
