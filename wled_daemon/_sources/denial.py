"""Warns of a device that the daemon has no permission to open."""

import errno
import logging
from collections.abc import Callable, Iterable

from wled_daemon._linux.inputs import Capabilities
from wled_daemon._loop.loop import Loop, Timer

_log = logging.getLogger(__name__)

_WARN_AFTER_MS = 10_000  # How long udev gets to set a new device's permissions.
# The errors from opening a device that is just being plugged in or unplugged.
_COMING_OR_GOING = (errno.ENOENT, errno.ENODEV, errno.ENXIO)


class PermissionWarning:
    """Logs one warning if the daemon is denied access to a device.

    The warning is delayed, because udev needs time to set a new device's permissions.
    """

    def __init__(self, loop: Loop, consequence: str) -> None:
        self._consequence = consequence
        self._timer = Timer(loop, self._warn)
        self._path = ""
        self._warned = False

    def note(self, error: OSError | None) -> None:
        """Record the result of opening a device. `error` is None if the device was opened."""
        if not isinstance(error, PermissionError):
            self._timer.stop()
            return
        self._path = error.filename
        if not self._warned and not self._timer.pending:
            self._timer.start(_WARN_AFTER_MS)

    def open_each(
        self, devices: Iterable[Capabilities], open_one: Callable[[Capabilities], None]
    ) -> None:
        """Call `open_one` for each input device, and carry on if one of them fails to open.

        A permission error leads to the delayed warning.
        """
        denied = None
        for device in devices:
            try:
                open_one(device)
            except PermissionError as error:
                denied = error
            except OSError as error:
                if error.errno not in _COMING_OR_GOING:
                    _log.warning("%s cannot be read: %s", device.node, error.strerror)
        self.note(denied)

    def _warn(self) -> None:
        self._warned = True
        _log.warning("no permission to open %s, so %s", self._path, self._consequence)
