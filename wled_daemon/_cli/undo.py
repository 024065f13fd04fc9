"""Undoes a change to a light, however the command ends."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM)


class Signals:
    """Catches the signals that end a command, and delays them until the light can be put back.

    Signals are held from the start. Once they are released, the first one raises SystemExit.
    """

    def __init__(self) -> None:
        self._received = 0
        self._held = True
        for number in _SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._receive)

    def hold(self) -> None:
        """Only record any signal from now on, until `release`."""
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
        """Run the `with` block, which a signal can interrupt, and then `undo`, which none can."""
        try:
            try:
                self.release()
                yield
            finally:
                self.hold()
        finally:
            undo()
        self.release()
