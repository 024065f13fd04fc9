"""What the daemon tells systemd. Outside a service all of it does nothing."""

import os
import time
from contextlib import suppress

from wled_daemon._errors import one_line
from wled_daemon._loop.loop import Loop, Timer, Worker


def status(text: str) -> None:
    _notify(f"STATUS={one_line(text)}")


def ready() -> None:
    _notify("READY=1")


def reloading() -> None:
    _notify(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")


def stopping() -> None:
    _notify("STOPPING=1")


def start_watchdog(loop: Loop, emitter: Worker) -> None:
    """Each ping passes through the main loop and the emitter, so either being stuck stops them."""
    timeout_us = os.environ.get("WATCHDOG_USEC", "")
    if not timeout_us.isdecimal() or os.environ.get("WATCHDOG_PID") not in (None, str(os.getpid())):
        return

    def ping(_: None) -> None:
        _notify("WATCHDOG=1")
        timer.start(int(timeout_us) / 1000 / 3)

    timer = Timer(loop, lambda: emitter.submit(lambda: None, ping))
    timer.start(0)


def _notify(message: str) -> None:
    from systemd import daemon  # Only now, since it imports socket, which would delay the light.

    with suppress(OSError):  # The light matters more than the report.
        daemon.notify(message)
