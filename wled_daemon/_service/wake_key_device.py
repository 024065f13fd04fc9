"""Creates the input device for `wake_desktop`, which has the single key KEY_WAKEUP.

Whoever opens /dev/uinput can type any key, so the daemon never does. It leaves a request in its
runtime folder instead. wled-wake-key.service then runs `wled-daemon --wake-key`, which creates the
device, hands its descriptor to systemd, and exits. The device lasts while systemd holds that.
"""

import logging
from pathlib import Path

from wled_daemon._errors import WledError

_log = logging.getLogger(__name__)

_REQUEST_NAME = "wants-wake-key"  # wled-wake-key.service starts only if this file exists.
_BUS_VIRTUAL = 6


def request(runtime_dir: Path, wanted: bool) -> None:
    """Say whether the device is wanted. Call this before systemd is told that we are ready."""
    try:
        if wanted:
            (runtime_dir / _REQUEST_NAME).touch()
        else:
            (runtime_dir / _REQUEST_NAME).unlink(missing_ok=True)
    except OSError as error:
        _log.warning("idle.wake_desktop: %s: %s", error.filename, error.strerror)


def create() -> None:
    """Create the device, and store its descriptor with systemd. Raises WledError."""
    import evdev
    from systemd import daemon

    from wled_daemon._linux.inputs import EV_KEY
    from wled_daemon._sources.input_kinds import KEY_WAKEUP, WAKE_KEY_NAME

    if not daemon.notify("STATUS=Creating the wake key"):
        raise WledError("--wake-key is for wled-wake-key.service; restart wled-daemon instead")
    try:
        device = evdev.UInput({EV_KEY: [KEY_WAKEUP]}, name=WAKE_KEY_NAME, bustype=_BUS_VIRTUAL)
    except (OSError, evdev.UInputError) as error:
        raise WledError(f"the wake key cannot be created: {error}") from None
    daemon.notify("FDSTORE=1\nFDNAME=wake-key\nSTATUS=Holding the wake key", fds=[device.fd])
