"""Two ways to wait for a time on CLOCK_MONOTONIC."""

import time


def sleep_until(at_ns: int) -> None:
    if (wait_ns := at_ns - time.monotonic_ns()) > 0:
        time.sleep(wait_ns / 1e9)


def spin_until(at_ns: int) -> None:
    """Busy-wait until `at_ns`. Use this for very short waits, which a sleep would overshoot."""
    while time.monotonic_ns() < at_ns:
        pass
