"""Late edges, on virtual time. The VM does the same with the C emitter and a real kernel."""

from itertools import chain, count, repeat

import pytest

from tests.support.bench import Bench
from tests.support.datasheets import case
from wled_daemon._errors import WriteFailed
from wled_daemon._rules.events import Ask, SetLevel
from wled_daemon._rules.state import IdleStage

CHANGES = [
    ("AAT3104-2", (20,), (1,)),
    ("AAT3104-1", (0,), (2,)),
    ("AAT3104-1+reset_first=True", (9,), (2,)),
    ("AAT1231-1+sel_line=AUX", (3,), (20,)),
    ("AAT3132+sub=True", (5, 2), (4, None)),
    ("KTD253", (3,), (4,)),
    ("AW9364", (0,), (13,)),
    ("LT3593", (30,), (26,)),
    ("TPS61165", (3,), (18,)),
    ("TPS61165", (0,), (7,)),
    ("AAT2803", (0,), (1,)),
    ("AAT2803", (20,), (5,)),
    ("AAT2803", (2,), (9,)),
    ("AAT2803+sub=True", (12, 8), (None, 6)),
    ("AAT2803+sub=True+max_current_ma=25", (0, 2), (9, None)),
]


@pytest.mark.parametrize(("name", "start", "change"), CHANGES)
@pytest.mark.parametrize(
    "stalls_us", [[30], [110], [490], [600], [3100], [110, 600], [600, 110]], ids=str
)
def test_stalls_at_every_edge_are_repaired(name, start, change, stalls_us):
    bench = Bench(case(name))
    bench.set(*start)
    bench.set(*change)
    asked = bench.levels
    for position in count():
        bench.set(*[0] * len(start))
        bench.set(*start)
        bench.chip.stalls = chain(repeat(0, position), (us * 1000 for us in stalls_us))
        bench.set(*change)
        assert bench.levels == asked
        bench.assert_truthful()
        if len(list(bench.chip.stalls)) == len(stalls_us):
            break
    assert bench.backlight.result.statistics.retries > 0 or max(stalls_us) < 500


def test_an_absolute_chip_is_repaired_without_going_dark():
    bench = Bench(case("AAT3104-1"))
    bench.chip.stalls = iter([0, 0, 0, 0, 600_000])
    assert bench.set(1) == [(28,), (30,), (0.5,)]


def test_a_relative_chip_needs_no_repair_after_a_long_high():
    bench = Bench(case("AAT3132"))
    bench.chip.stalls = iter([0, 0, 600_000])
    bench.set(1)
    assert (bench.decoded, bench.backlight.result.statistics.retries) == ((0.5,), 0)


def test_split_data_on_the_aat2803_costs_only_that_burst():
    bench = Bench(case("AAT2803"))
    bench.chip.stalls = iter([0, 0, 100_000])
    bench.set(8)
    assert bench.chip.bursts == [2, 15]


@pytest.mark.parametrize("name", ["AAT3104-1", "AAT3132", "AAT2803", "TPS61165"])
def test_when_retries_run_out_the_chip_is_off_until_a_later_try_works(name):
    bench, answers = Bench(case(name)), []
    bench.chip.stalls = repeat(400_000)
    bench.light.handle_request(SetLevel(2), answers.append)
    bench.loop.run()
    assert isinstance(answers[0], WriteFailed)
    assert (bench.levels, bench.decoded) == ((0,), (0,))
    assert bench.backlight.result.verification == "failed"

    bench.loop.run(60_000)
    assert 10 < bench.backlight.result.statistics.failures < 25

    bench.chip.stalls = iter(())
    bench.loop.run(5_001)
    assert bench.levels == (2,)
    assert bench.backlight.result.verification == "timed"
    bench.assert_truthful()
    assert bench.loop.idle


@pytest.mark.parametrize(("failing_ms", "ma"), [(1_000, 14), (60_000, 0)])
def test_the_last_write_of_a_stop_is_tried_again_for_a_few_seconds(caplog, failing_ms, ma):
    bench, closed_ms = Bench(case("AAT3104-1")), []
    bench.light.handle_request(Ask(IdleStage.DARK))
    bench.loop.run()
    bench.chip.stalls = repeat(400_000)
    bench.backlight.close(lambda: closed_ms.append(bench.loop.now_ms()))
    bench.loop.run(failing_ms)
    bench.chip.stalls = iter(())
    bench.loop.run(5_000)
    bench.chip.wait(10_000_000)
    assert bench.decoded == (ma,) and 1_000 < closed_ms[0] < 4_000 and bench.loop.idle
    assert ("is not tried again" in caplog.text) == (not ma)
    assert "until a retry works" not in caplog.text
