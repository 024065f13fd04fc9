"""The C extension. Nothing here needs more than pytest, so it also runs on other architectures."""

import errno
import os
import threading
import time
from itertools import pairwise

import pytest

from wled_daemon._chips.chip import Timing
from wled_daemon._chips.waveform import Phase, Waveform, pulse_train
from wled_daemon._wire import _burst
from wled_daemon._wire.pin import Guard, Pin

MINUTE_NS = 60 * 10**9
LAX = Timing(off_ns=0, low_max_ns=MINUTE_NS, high_max_ns=MINUTE_NS)
LOW, HIGH = Phase(False, 0), Phase(True, 0)
COARSE = 6  # CLOCK_MONOTONIC_COARSE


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


def burst(pin, pulses, pace_ns=0, guard=None, **timing):
    waveform = pulse_train(LAX._replace(**timing), pulses, waking=not pin.high)
    return pin.send(waveform, pace_ns, guard or Guard())


def send(*phases, safe=LOW):
    pin, changes = probed_pin(not phases[0].high)
    return pin.send(Waveform(phases, safe), 0, Guard()), [level for _, level in changes]


@pytest.mark.parametrize("pulses", [1, 2, 32, 256])
@pytest.mark.parametrize("high", [False, True])
def test_a_burst_has_that_many_rising_edges_and_ends_high(high, pulses):
    pin, changes = probed_pin(high)
    sent = burst(pin, pulses)
    assert [level for _, level in changes] == ([0, 1] * pulses)[not high :]
    assert (len(sent.rises), sent.late_ns, pin.high) == (pulses, 0, True)
    bounds = [end - start for start, end in zip(sent.before_ns, sent.after_ns[1:], strict=False)]
    assert sent.longest_ns == [*bounds, 0]


def test_times_are_the_monotonic_clock_in_64_bits():
    pin, changes = probed_pin(True)
    before = time.monotonic_ns()
    sent = burst(pin, 8, latch_ns=500_000)
    assert before <= sent.before_ns[0] <= changes[0][0]
    assert changes[-1][0] + 500_000 <= sent.settled_ns
    assert before <= _burst.hold(-1, 0, True, 0) <= time.monotonic_ns()


def test_a_limit_beyond_32_bits_is_not_cut_short():
    sent = burst(Pin(), 2, low_max_ns=2**40 + 1, high_max_ns=0)
    assert sent.room_ns == 2**40 + 1 - sent.longest_ns[1]


def test_no_phase_is_shorter_than_the_hold_or_the_pace():
    pin, changes = probed_pin(True)
    sent = burst(pin, 32, pace_ns=15_000)
    assert min(b - a for (a, _), (b, _) in pairwise(changes)) >= 3000
    assert min(sent.longest_ns[:-1]) >= 15_000


def test_the_first_low_counts_and_a_late_one_ends_the_burst():
    pin, changes = probed_pin(True)
    sent = burst(pin, 32, low_max_ns=2000, latch_ns=500_000)
    assert (sent.late_ns, sent.late_low, sent.late_high) == (sent.before_ns[0], True, False)
    assert [level for _, level in changes] == [0, 1]
    assert changes[-1][0] + 500_000 <= sent.settled_ns


def test_after_a_late_high_the_line_stays_high():
    pin, changes = probed_pin(False)
    sent = burst(pin, 32, high_max_ns=2000)
    assert (sent.late_low, sent.late_high) == (False, True)
    assert [level for _, level in changes] == [1]
    assert sent.longest_ns[0] > 2000


def test_without_a_limit_on_highs_none_is_late():
    assert len(burst(Pin(), 32, high_max_ns=0).rises) == 32


@pytest.mark.parametrize(("late", "levels"), [(False, [0]), (True, [0, 1, 0])])
def test_a_waveform_that_is_safe_when_low_is_given_up_low(late, levels):
    phases = [Phase(high, 3000, 2000 if high == late else 0) for high in (False, True) * 3]
    assert send(*phases)[1] == levels


def test_a_phase_can_be_held_for_a_multiple_of_the_one_before():
    sent, _ = send(Phase(False, 200_000), Phase(True, 3000, 10**9, times_last=2), LOW)
    assert sent.before_ns[2] - sent.after_ns[1] >= 2 * sent.longest_ns[0] + 3000


def test_a_phase_can_be_limited_to_a_part_of_the_one_before():
    part = Phase(True, 3000, MINUTE_NS, parts_of_last=2)
    for long_ns in (0, 20_000_000):
        sent, _ = send(Phase(False, long_ns), part, LOW, HIGH)
        room_ns = (sent.before_ns[1] - sent.after_ns[0]) // 2 - sent.longest_ns[1]
        assert (sent.room_ns, sent.late_high) == (room_ns, room_ns < 0)


def test_a_burst_waits_for_a_tick_only_if_one_is_due():
    period_ns = round(time.clock_getres(COARSE) * 1e9)
    for _ in range(10):
        start_ns, last_tick = time.monotonic_ns(), time.clock_gettime_ns(COARSE)
        sent = burst(Pin(), 1, guard=Guard(0, MINUTE_NS, MINUTE_NS))
        assert time.clock_gettime_ns(COARSE) > last_tick
        assert start_ns <= sent.tick_ns < sent.before_ns[0]
        assert 0 < sent.tick_cost_ns < sent.before_ns[0] - start_ns
    sent = burst(Pin(), 1, guard=Guard(time.monotonic_ns(), 10 * MINUTE_NS, period_ns))
    assert (sent.tick_ns, sent.tick_cost_ns) == (0, 0)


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
        burst(Pin(file.fileno(), 1), 4)
    assert caught.value.errno in (errno.ENOTTY, errno.ENOSYS)  # qemu-user gives the second.


@pytest.mark.parametrize("phases", [0, 513])
def test_a_count_outside_the_buffer_is_refused(phases):
    with pytest.raises(ValueError, match="1 to 512"):
        Pin().send(Waveform((HIGH,) * phases, HIGH), 0, Guard())
