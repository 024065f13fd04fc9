"""Times are CLOCK_MONOTONIC nanoseconds. A failed ioctl raises OSError."""

def send(
    fd: int, mask: int, high: bool, pulses: int, limits: tuple[int, int, int, int, int, int], /
) -> tuple[bytes, bool, bool, int]:
    """Send `pulses` rising edges on a line that is now `high`, stopping at the first late phase.

    `limits` is (hold, pace, longest low, longest high or 0, final high, longest wait for a tick).
    Returns the clock before and after each edge as native int64s, whether a low was late, whether
    a high was, and the length so far of a high in which the burst was given up, or else 0.
    """

def hold(fd: int, mask: int, high: bool, length_ns: int, /) -> int:
    """Drive a level and sleep for at least `length_ns`. Returns the time of the write."""

def pulse(fd: int, mask: int, length_ns: int, cancel_fd: int, /) -> tuple[int, int]:
    """Go high for `length_ns`, or until `cancel_fd` is readable. Returns both edges' times."""

def lock_memory() -> None:
    """Lock this thread's stack and the code that a burst runs, so that none of it can fault."""
