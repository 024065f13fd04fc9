"""The C functions that drive a pin with the GIL released.

Times are CLOCK_MONOTONIC nanoseconds. A failed ioctl raises OSError.
"""

def send(
    fd: int, mask: int, waveform: bytes, pace_ns: int, guard: tuple[int, int, int], /
) -> tuple[bytes, int, bool, bool, int, int, int, int]:
    """Send a waveform, with at least `pace_ns` from the start of one GPIO write to the next.

    `waveform` is `Waveform.packed`: a series of phases (lows and highs), each as five native
    int64s. The first entry is not sent: it gives the level at which to leave the line if the burst
    must stop early. The call returns right after the last edge, without waiting for the chip to
    settle.

    The result holds the fields of `Sent` in pin.py. The first item packs three int64s for each
    edge: `before_ns`, `after_ns` and `longest_ns`. The remaining items are `late_ns` and the
    fields that follow it in `Sent`.
    """

def hold(fd: int, mask: int, high: bool, length_ns: int, /) -> int:
    """Drive the pin high or low, then sleep at least `length_ns`. Return the write's timestamp."""

def pulse(fd: int, mask: int, length_ns: int, cancel_fd: int, /) -> tuple[int, int]:
    """Drive the pin high for `length_ns` or until `cancel_fd` is readable, and then low.

    Return the times of the rising edge and the falling edge.
    """

def lock_memory() -> None:
    """Lock this thread's stack and the code that sends pulses into RAM, to avoid page faults."""
