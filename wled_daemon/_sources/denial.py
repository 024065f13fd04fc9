"""Warns of a device that the daemon has no permission to open."""

import logging

from wled_daemon._loop.loop import Loop, Timer

_log = logging.getLogger(__name__)

_WARN_AFTER_MS = 10_000  # How long udev gets to set a new device's permissions.


class Denial:
    """Warns of a missing permission once, and only when udev has had time to grant it."""

    def __init__(self, loop: Loop, consequence: str) -> None:
        self._consequence = consequence
        self._timer = Timer(loop, self._warn)
        self._path = ""
        self._warned = False

    def note(self, error: OSError | None) -> None:
        """Record an attempt to open a device: its error, or None if it succeeded."""
        if not isinstance(error, PermissionError):
            self._timer.stop()
            return
        self._path = error.filename
        if not self._warned and not self._timer.pending:
            self._timer.start(_WARN_AFTER_MS)

    def _warn(self) -> None:
        self._warned = True
        _log.warning("no permission to open %s, so %s", self._path, self._consequence)
