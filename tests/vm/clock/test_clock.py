"""The guest's clock is fit to time pulses with."""

import ctypes
import time
from collections.abc import Callable
from functools import partial

SYS_CLOCK_GETTIME = 228


def shortest_ns(call: Callable[[], object]) -> int:
    times = []
    for _ in range(200):
        start = time.monotonic_ns()
        call()
        times.append(time.monotonic_ns() - start)
    return min(times)


def test_reading_the_clock_is_quicker_than_its_system_call() -> None:
    libc = ctypes.CDLL(None)
    timespec = ctypes.create_string_buffer(16)
    # Both get three arguments, so that ctypes costs the same.
    vdso = partial(libc.clock_gettime, time.CLOCK_MONOTONIC, timespec, 0)
    system_call = partial(libc.syscall, SYS_CLOCK_GETTIME, time.CLOCK_MONOTONIC, timespec)
    assert shortest_ns(vdso) < shortest_ns(system_call)
