"""When a burst waits for the kernel's tick. The VM's slow machines show that it helps."""

import pytest

from tests.support.bursts import sent_burst
from wled_daemon._wire.tick import KernelTick

PERIOD_NS = KernelTick().guard(0, 0).period_ns
TICK_NS = 10**9 + 12_345
PULSES, HOLDS_NS = 4, 7 * 3000


def learned(cost_ns, phase_ns):
    tick = KernelTick()
    for _ in range(3):
        assert tick.guard(HOLDS_NS, 7).clear_ns == PERIOD_NS
        more = {"tick_ns": TICK_NS, "tick_cost_ns": cost_ns}
        tick.learn(sent_burst(PULSES, TICK_NS + cost_ns, phase_ns, **more), HOLDS_NS)
    return tick


def be_late(tick, after_tick_ns, length_ns=90_000):
    start_ns = TICK_NS + 7 * PERIOD_NS + after_tick_ns
    tick.learn(sent_burst(1, start_ns, length_ns, late_ns=start_ns), 3000)


def get_through(tick):
    tick.learn(sent_burst(PULSES, TICK_NS, 5_000), HOLDS_NS)


def test_a_fast_board_stops_waiting_once_it_has_seen_the_tick():
    assert learned(3_000, 5_000).guard(HOLDS_NS, 7).clear_ns == 0


def test_a_slow_board_keeps_the_length_of_the_burst_clear():
    tick = learned(41_000, 45_000)
    guard = tick.guard(HOLDS_NS, 7)
    assert guard.tick_ns == TICK_NS
    assert 7 * 45_000 < guard.clear_ns < 2 * 7 * 45_000
    assert tick.guard(0, 0).clear_ns == 0
    assert tick.guard(PERIOD_NS, 7).clear_ns == 0


@pytest.mark.parametrize(
    ("after_tick_ns", "length_ns", "waits"),
    [(-20_000, 90_000, True), (PERIOD_NS // 2, 90_000, False), (-20_000, PERIOD_NS // 2, False)],
    ids=["at the tick", "between ticks", "a long stall"],
)
def test_late_phases_overrule_the_measurement_if_the_tick_is_in_them(
    after_tick_ns, length_ns, waits
):
    tick = learned(3_000, 5_000)
    for _ in range(2):
        assert tick.guard(HOLDS_NS, 7).clear_ns == 0
        be_late(tick, after_tick_ns, length_ns)
        get_through(tick)
    assert bool(tick.guard(HOLDS_NS, 7).clear_ns) == waits


def test_a_third_attempt_waits_on_any_board():
    tick, clear_ns = learned(3_000, 5_000), []
    for _ in range(3):
        be_late(tick, PERIOD_NS // 2)
        clear_ns.append(tick.guard(HOLDS_NS, 7).clear_ns)
    get_through(tick)
    assert [*clear_ns, tick.guard(HOLDS_NS, 7).clear_ns] == [0, PERIOD_NS, PERIOD_NS, 0]
