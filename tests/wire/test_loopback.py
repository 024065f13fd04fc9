"""The verdicts on event patterns that a kernel gives only by chance. The VM covers the rest."""

import time

import pytest

from tests.support.bursts import sent_burst
from wled_daemon._wire.loopback.load import Load, Mode
from wled_daemon._wire.loopback.tally import EdgeEvent, Tally, Verdict
from wled_daemon._wire.loopback.trust import Trust

HOUR_NS = 3600 * 10**9
START_NS = 1000
FOUR = sent_burst(4, START_NS)


@pytest.fixture
def batches():
    return []


@pytest.fixture
def tally(batches):
    return Tally(lambda timeout_s: batches.pop(0) if batches else [])


def events(*seqnos, gap_ns=30_000, delay_ns=0):
    """One at each rising edge, from the first."""
    first_ns = FOUR.after_ns[1] + delay_ns
    return [EdgeEvent(first_ns + n * gap_ns, seqno) for n, seqno in enumerate(seqnos)]


@pytest.mark.parametrize(
    ("seen", "verdict"),
    [
        pytest.param(events(1, 2, 3, 4), Verdict.CONFIRMED, id="every edge"),
        pytest.param(events(4), Verdict.CONFIRMED, id="merged into one"),
        pytest.param(events(1, 2, 3), Verdict.EDGE_LOST, id="one lost"),
        pytest.param(events(3, delay_ns=20_000), Verdict.EDGE_LOST, id="one lost, the rest merged"),
        pytest.param(events(1, 2, 3, delay_ns=20_000), Verdict.CONTRADICTED, id="one lost, late"),
        pytest.param(events(1, 2), Verdict.CONTRADICTED, id="two lost"),
        pytest.param(events(1, 2, 3, 4, 5), Verdict.CONTRADICTED, id="one too many"),
        pytest.param(events(5), Verdict.CONTRADICTED, id="one too many, merged"),
        pytest.param(events(1, 2, 3, 4, gap_ns=150_000), Verdict.CONFIRMED, id="the longest gap"),
        pytest.param(events(1, 2, 3, 4, gap_ns=150_001), Verdict.CONTRADICTED, id="a longer gap"),
        pytest.param(events(3, 4), Verdict.INCONCLUSIVE, id="a phantom may hide a loss"),
        pytest.param(events(4, 5), Verdict.INCONCLUSIVE, id="the surplus may be a phantom"),
        pytest.param([], Verdict.CONTRADICTED, id="nothing"),
    ],
)
def test_a_burst_of_four(batches, tally, seen, verdict):
    batches.append(seen)
    assert tally.judge(FOUR) is verdict
    assert not tally.strayed


def test_events_that_come_late_are_waited_for(batches, tally):
    batches += ([event] for event in events(1, 2, 3, 4))
    assert tally.judge(FOUR) is Verdict.CONFIRMED


def test_an_older_event_is_a_stray_and_the_number_may_wrap(batches, tally):
    batches.append([EdgeEvent(START_NS - 1, 2**32 - 2), *events(2**32 - 1, 0, 1, 2)])
    assert (tally.judge(FOUR), tally.strayed) == (Verdict.CONFIRMED, True)


def test_a_merged_count_is_not_trusted_while_an_earlier_edge_may_be_in_it(batches, tally):
    batches += events(3), [], events(7)
    assert [tally.judge(FOUR), tally.judge(FOUR)] == [Verdict.EDGE_LOST, Verdict.INCONCLUSIVE]


@pytest.mark.parametrize(
    ("seen", "after_ns", "strayed"),
    [(events(1, 2, 3, 4), 0, True), (events(4), 0, False), (events(4), HOUR_NS, True)],
    ids=["all accounted for", "maybe a phantom", "too late for a phantom"],
)
def test_an_event_after_a_burst(batches, tally, seen, after_ns, strayed):
    batches += seen, [EdgeEvent(time.monotonic_ns() + after_ns, 5)]
    tally.judge(FOUR)
    tally.read_events()
    assert tally.strayed == strayed


def retries(trust, *plausible):
    """Of one write, in which each count is wrong."""
    trust.begin_write()
    return sum(map(trust.record_wrong_count, plausible))


def test_one_lost_edge_in_a_write_is_always_believed():
    trust = Trust()
    assert [retries(trust, True) for _ in range(100)] == [1] * 100


def test_an_unreliable_count_costs_two_retries_in_all():
    trust, spent = Trust(), 0
    for _ in range(50):
        spent += retries(trust, False)
        trust.confirmed(32)
    assert (spent, trust.state) == (2, "unreliable")
    assert retries(trust, True) == 0


def test_trust_returns_at_once_the_first_time_and_then_only_after_a_calm():
    trust = Trust()
    for needed in (1, 100, 1):
        retries(trust, True, True, True, True)
        for _ in range(needed):
            trust.confirmed(2)
            assert trust.state == "unreliable"
            trust.confirmed(3)
        assert trust.state == "ok"


def test_a_jumper_that_is_put_back_is_trusted_every_time():
    trust = Trust()
    for _ in range(5):
        trust.found_open()
        assert retries(trust, True) == 0
        trust.confirmed(1)
        assert trust.state == "ok"


QUICK, CROWDED = sent_burst(8, START_NS), sent_burst(8, START_NS, 36_000, 30_000)


def modes(load, *bursts):
    return [load.note(sent) or load.mode for sent in bursts]


def test_a_slow_cpu_gives_up_the_thread_and_then_the_interrupts():
    assert modes(Load(), CROWDED, CROWDED) == [Mode.COUNT, Mode.OFF]
    assert modes(Load(), CROWDED, QUICK, QUICK) == [Mode.COUNT] * 3


def test_stalls_are_not_blamed_on_the_interrupts():
    stalled = QUICK._replace(longest_ns=[16_000] * 5 + [600_000] * 2 + [0])
    assert set(modes(Load(), *[stalled] * 9, *[CROWDED, CROWDED, QUICK] * 9)) == {Mode.EVENTS}


def test_bursts_that_are_late_again_and_again_are_blamed_on_them_in_the_end():
    late = QUICK._replace(late_ns=START_NS)
    assert set(modes(Load(), *[late, QUICK] * 50, *([late, late] + [QUICK] * 101) * 5)) == {0}
    assert modes(Load(), *[late, late, QUICK] * 3)[-3:] == [Mode.EVENTS, Mode.COUNT, Mode.COUNT]


def test_the_interrupts_come_back_if_nothing_got_through_without_them():
    load = Load()
    modes(load, CROWDED, CROWDED)
    load.end_write(got_through=False)
    assert load.mode is Mode.EVENTS
