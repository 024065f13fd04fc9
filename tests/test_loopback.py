"""The verdicts on event patterns that a kernel gives only by chance. The VM covers the rest."""

import pytest

from wled_daemon._wire.loopback import Event, Loopback, Verdict


class Replay:
    def __init__(self):
        self.batches = []
        self.high = True
        self.interrupts = True

    def loopback_interrupts(self, enabled):
        self.interrupts = enabled

    def loopback_high(self):
        return self.high

    def loopback_events(self, timeout_s):
        return self.batches.pop(0) if self.batches else []


@pytest.fixture
def pin():
    return Replay()


@pytest.fixture
def loopback(pin):
    return Loopback(pin, "panel", "GPIO27")


def events(*seqnos, gap_ns=30_000):
    return [Event(1000 + n * gap_ns, seqno) for n, seqno in enumerate(seqnos)]


@pytest.mark.parametrize(
    ("seen", "verdict"),
    [
        pytest.param(events(1, 2, 3, 4), Verdict.CONFIRMED, id="every edge"),
        pytest.param(events(4), Verdict.CONFIRMED, id="merged into one"),
        pytest.param(events(1, 2, 3), Verdict.CONTRADICTED, id="one lost"),
        pytest.param(events(3), Verdict.CONTRADICTED, id="one lost and the rest merged"),
        pytest.param(events(1, 2, 3, 4, 5), Verdict.CONTRADICTED, id="one too many"),
        pytest.param(events(5), Verdict.CONTRADICTED, id="one too many, merged"),
        pytest.param(events(1, 2, 3, 4, gap_ns=150_001), Verdict.CONTRADICTED, id="a long gap"),
        pytest.param(events(3, 4), Verdict.INCONCLUSIVE, id="a phantom may hide a loss"),
        pytest.param(events(4, 5), Verdict.INCONCLUSIVE, id="the surplus may be a phantom"),
        pytest.param([], Verdict.CONTRADICTED, id="nothing"),
    ],
)
def test_a_burst_of_four(pin, loopback, seen, verdict):
    pin.batches = [seen]
    assert loopback.judge_burst(1000, 4, 150_000) is verdict


def test_events_that_come_late_are_waited_for(pin, loopback):
    pin.batches = [[event] for event in events(1, 2, 3)]
    assert loopback.judge_burst(1000, 3, 150_000) is Verdict.CONFIRMED


def test_older_events_do_not_count_and_the_number_may_wrap(pin, loopback):
    pin.batches = [[Event(999, 2**32 - 1), *events(0, 1)]]
    assert loopback.judge_burst(1000, 2, 150_000) is Verdict.CONFIRMED


def test_a_merged_count_is_not_trusted_while_an_earlier_edge_may_be_in_it(pin, loopback):
    pin.batches = [events(3), [], events(7)]
    assert loopback.judge_burst(1000, 4, 150_000) is Verdict.CONTRADICTED
    assert loopback.judge_burst(1000, 4, 150_000) is Verdict.INCONCLUSIVE


def test_a_line_that_ends_low_is_never_passed(pin, loopback):
    pin.batches, pin.high = [events(3, 4)], False
    assert loopback.judge_burst(1000, 4, 150_000) is Verdict.CONTRADICTED


def test_a_loose_jumper_costs_three_retries_a_write_and_one_warning(pin, loopback, caplog):
    for seqno in range(1, 20):
        loopback.begin_write()
        pin.batches = [events(seqno)]
        assert loopback.judge_burst(1000, 1, 150_000) is Verdict.CONFIRMED
        assert [loopback.believe_contradiction() for _ in range(5)] == [True] * 3 + [False] * 2
    assert len(caplog.messages) == 1
    assert "GPIO27" in caplog.text


def test_interrupts_that_keep_bursts_late_get_ever_rarer_chances(pin, loopback, caplog):
    chances = []
    for write in range(200):
        loopback.begin_write()
        if pin.interrupts:
            chances.append(write)
            for _ in range(4):
                assert pin.interrupts
                loopback.note_late_burst()
        assert not pin.interrupts and not loopback.listening
    assert chances == [0, 1, 3, 7, 15, 31, 63, 127, 191]
    assert len(caplog.messages) == 1
