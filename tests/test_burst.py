"""The C extension. Nothing here needs more than pytest, so it also runs on other architectures."""

import errno
import os
import threading
import time
from itertools import pairwise

import pytest

from wled_daemon._wire import _burst
from wled_daemon._wire.pin import Limits, Pin

MINUTE_NS = 60 * 10**9
LAX = Limits(hold_ns=3000, pace_ns=0, low_max_ns=MINUTE_NS, high_max_ns=MINUTE_NS, settle_ns=0)


class Recorder:
    def __init__(self):
        self.changes = []

    def begin(self):
        pass

    def record(self, changes):
        self.changes += changes


def probed_pin(high):
    pin, recorder = Pin(), Recorder()
    pin.hold(high)
    pin.probes.append(recorder)
    return pin, recorder.changes


@pytest.mark.parametrize("pulses", [1, 2, 32, 256])
@pytest.mark.parametrize("high", [False, True])
def test_a_burst_has_that_many_rising_edges_and_ends_high(high, pulses):
    pin, changes = probed_pin(high)
    sent = pin.burst(pulses, LAX)
    assert [level for _, level in changes] == ([0, 1] * pulses)[not high :]
    assert (sent.pulses, sent.late_low, sent.late_high) == (pulses, False, False)
    assert (len(sent.lows_ns), len(sent.highs_ns)) == (pulses - (not high), pulses - 1)


def test_times_are_the_monotonic_clock_in_64_bits():
    pin, changes = probed_pin(True)
    before = time.monotonic_ns()
    sent = pin.burst(8, LAX._replace(settle_ns=500_000))
    assert before <= sent.start_ns <= changes[0][0]
    assert changes[-1][0] + 500_000 <= time.monotonic_ns()
    assert before <= _burst.hold(-1, 0, True, 0) <= time.monotonic_ns()


def test_a_limit_beyond_32_bits_is_not_cut_short():
    assert not Pin().burst(2, LAX._replace(low_max_ns=2**40 + 1)).late_low


def test_no_phase_is_shorter_than_the_hold_or_the_pace():
    pin, changes = probed_pin(True)
    sent = pin.burst(32, LAX._replace(pace_ns=15_000))
    assert min(b - a for (a, _), (b, _) in pairwise(changes)) >= 3000
    assert min(sent.lows_ns + sent.highs_ns) >= 15_000


def test_the_first_low_counts_and_a_late_one_ends_the_burst():
    pin, changes = probed_pin(True)
    sent = pin.burst(32, LAX._replace(low_max_ns=2000))
    assert (sent.pulses, sent.late_low, sent.late_high) == (1, True, False)
    assert [level for _, level in changes] == [0, 1]


def test_after_a_late_high_the_line_stays_high():
    pin, changes = probed_pin(False)
    sent = pin.burst(32, LAX._replace(high_max_ns=2000))
    assert (sent.pulses, sent.late_low, sent.late_high) == (1, False, True)
    assert [level for _, level in changes] == [1]
    assert sent.highs_ns[0] > 2000


def test_without_a_limit_on_highs_none_is_late():
    assert Pin().burst(32, LAX._replace(high_max_ns=0)).pulses == 32


def test_a_burst_can_wait_for_the_kernels_tick():
    coarse = 6  # CLOCK_MONOTONIC_COARSE
    for _ in range(10):
        last_tick = time.clock_gettime_ns(coarse)
        Pin().burst(1, LAX._replace(tick_wait_ns=MINUTE_NS))
        assert time.clock_gettime_ns(coarse) > last_tick


def test_python_runs_while_the_emitter_waits_and_can_cut_a_pulse():
    pin, changes = probed_pin(False)
    cancel_fd = os.eventfd(0)
    threading.Timer(0.05, os.eventfd_write, (cancel_fd, 1)).start()
    pin.pulse(MINUTE_NS, cancel_fd)
    os.close(cancel_fd)
    (rise, _), (fall, _) = changes
    assert fall - rise < MINUTE_NS


def test_a_failed_ioctl_is_an_error():
    with open(os.devnull) as file, pytest.raises(OSError) as caught:  # noqa: PTH123
        Pin(file.fileno(), 1).burst(4, LAX)
    assert caught.value.errno in (errno.ENOTTY, errno.ENOSYS)  # qemu-user gives the second.


@pytest.mark.parametrize("pulses", [-1, 0, 257])
def test_a_count_outside_the_buffer_is_refused(pulses):
    with pytest.raises(ValueError, match="1 to 256"):
        Pin().burst(pulses, LAX)
