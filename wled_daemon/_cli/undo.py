"""Lets a command undo its change to a light, even if an error or Ctrl-C ends the command."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM)


class Signals:
    """Delays signals such as SIGINT and SIGTERM, so that a command can first restore the light.

    A new instance only records signals. After `release()`, the first signal raises SystemExit.
    """

    def __init__(self) -> None:
        self._received = 0
        self._held = True
        for number in _SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._receive)

    def hold(self) -> None:
        """Record signals without acting on them, until `release` is called."""
        self._held = True

    def release(self) -> None:
        """Let signals end the command again. Raises SystemExit if one has already arrived."""
        self._held = bool(self._received)
        if self._received:
            raise SystemExit(128 + self._received)

    def _receive(self, number: int, frame: FrameType | None) -> None:
        self._received = self._received or number
        if not self._held:
            self.release()

    @contextmanager
    def undoing(self, undo: Callable[[], None]) -> Iterator[None]:
        """Run the `with` block, then call `undo`. Signals can interrupt the block, not `undo`."""
        try:
            try:
                self.release()
                yield
            finally:
                self.hold()
        finally:
            undo()
        self.release()
