"""The C functions that drive a pin with the GIL released.

Times are CLOCK_MONOTONIC nanoseconds. A failed ioctl raises OSError.
"""

def send(
    fd: int, mask: int, waveform: bytes, pace_ns: int, guard: tuple[int, int, int], /
) -> tuple[bytes, int, bool, bool, int, int, int, int]:
    """Send a waveform, with at least `pace_ns` from the start of one GPIO write to the next.

    `waveform` is `Waveform.packed`: the safe phase and then the others, each as five native int64s.
    The call returns after the last edge, without waiting for the last hold.

    The result fills `Sent` in pin.py. Its bytes hold three int64s for each edge: `before_ns`,
    `after_ns` and `longest_ns`. Its other items are the remaining fields, from `late_ns` on.
    """

def hold(fd: int, mask: int, high: bool, length_ns: int, /) -> int:
    """Drive a level and sleep for at least `length_ns`. Returns the time of the write."""

def pulse(fd: int, mask: int, length_ns: int, cancel_fd: int, /) -> tuple[int, int]:
    """Drive a high for `length_ns`, or until `cancel_fd` is readable. Return both edges' times."""

def lock_memory() -> None:
    """Lock this thread's stack and the burst's code into memory, to avoid page faults."""
