"""Sends status notifications to systemd. Nothing is sent if systemd did not start the daemon."""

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
    """Begin to ping systemd's watchdog, if the unit has one.

    Each ping passes through the main loop and through `emitter`, the thread that sends the pulses.
    So the pings stop if the loop or that thread hangs.
    """
    timeout_us = os.environ.get("WATCHDOG_USEC", "")
    if not timeout_us.isdecimal() or os.environ.get("WATCHDOG_PID") not in (None, str(os.getpid())):
        return

    def ping(_: None) -> None:
        _notify("WATCHDOG=1")
        timer.start(int(timeout_us) / 1000 / 3)

    timer = Timer(loop, lambda: emitter.submit(lambda: None, ping))
    timer.start(0)


def _notify(message: str) -> None:
    # Import as late as possible: systemd.daemon imports socket, which would delay lighting the
    # panel.
    from systemd import daemon

    with suppress(OSError):  # A notification that fails must not end the daemon.
        daemon.notify(message)
