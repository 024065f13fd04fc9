"""EasyScale: the model on edge times that are spelt out here, and our frames against that model."""

import pytest

from tests.support.bench import Bench, backlight_config
from tests.support.datasheets import EASYSCALE, case
from wled_daemon._chips.easyscale import frame
from wled_daemon._sim.models import model_for


class Scope:
    """By default, a TPS61165 with 10 ohms."""

    def __init__(self, model=None):
        self.model = model or case("TPS61165").model()
        self.violations = []
        self.model.on_violation = lambda at_ns, what: self.violations.append(what)
        self._now_ns = self._level = 0

    def phases(self, *lengths_us):
        """Each begins with an edge."""
        for us in lengths_us:
            self._level ^= 1
            self.model.control(self._now_ns, self._level)
            self._now_ns += round(us * 1000)
        self.model.advance(self._now_ns)
        return self.model.currents[0]

    def enter(self, high_us=150, low_us=300, wait_us=10):
        return self.phases(high_us, low_us, wait_us)

    def frame(self, data, address=0x72, short_us=10, long_us=50):
        for byte in (address, data):
            for bit in f"{byte:08b}":
                self.phases(*((short_us, long_us) if bit == "1" else (long_us, short_us)))
            ma = self.phases(10, 1000)
        return ma


def test_frames_set_the_code_after_an_entry():
    scope = Scope()
    scope.enter()
    assert [scope.frame(code) for code in (16, 3, 31)] == pytest.approx([6.2, 1.1, 20])
    assert scope.phases(2500) == 0
    assert scope.violations == []


def test_without_an_entry_a_steady_high_is_full_scale():
    assert Scope().phases(5000) == 20


@pytest.mark.parametrize(("high_us", "low_us"), [(99, 300), (741, 300), (150, 259)])
def test_frames_do_nothing_after_a_missed_entry(high_us, low_us):
    scope = Scope()
    scope.enter(high_us, low_us)
    assert scope.frame(3) in (None, 20)
    assert "the entry's" in scope.violations[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"short_us": 26}, "is not twice its short one"),
        ({"long_us": 361}, "longer than the limit of 360"),
        ({"short_us": 1.9}, "shorter than the minimum of 2"),
        ({"short_us": 2, "long_us": 4.2}, "shorter than the minimum of 6.25"),
        ({"address": 0x58}, "the address is 0x58"),
        ({"data": 0x45}, "is no code"),
    ],
)
def test_a_broken_frame_leaves_the_chip_unknown_until_a_shutdown(keys, words):
    scope = Scope()
    scope.enter()
    assert scope.frame(**{"data": 5} | keys) is None
    assert words in scope.violations[0]
    assert scope.frame(5) is None
    scope.phases(2500)
    scope.enter()
    assert scope.frame(5) == pytest.approx(1.7)


@pytest.mark.parametrize(("low_us", "data"), [(1200, 5), (300, 0x85)])
def test_what_is_allowed_but_not_modelled_is_unknown_and_no_violation(low_us, data):
    scope = Scope()
    scope.enter(low_us=low_us)
    assert (scope.frame(data), scope.violations) == (None, [])


@pytest.fixture(params=["typed in", "from the chip file"])
def ocp8178(request):
    circuit = backlight_config(case("OCP8178")).output.circuit
    return Scope(case("OCP8178").model() if request.param == "typed in" else model_for(circuit))


@pytest.mark.parametrize("wait_us", [10, 999])
def test_an_ocp8178_is_unknown_after_a_frame_that_starts_too_early(ocp8178, wait_us):
    ocp8178.enter(wait_us=wait_us)
    assert ocp8178.frame(31) is None
    assert ocp8178.violations == [
        f"the wait after the entry of {wait_us} µs is shorter than the minimum of 1000 µs"
    ]


@pytest.mark.parametrize("wait_us", [1000, 50_000])
def test_an_ocp8178_takes_a_frame_after_the_wait(ocp8178, wait_us):
    ocp8178.enter()
    assert ocp8178.phases(2500) == 0  # A shutdown need not wait.
    ocp8178.enter(wait_us=wait_us)
    assert (ocp8178.frame(31), ocp8178.violations) == (pytest.approx(24.39, abs=0.01), [])


@pytest.mark.parametrize(("chip", "waits"), [("OCP8178", True), ("TPS61165", False)])
def test_only_the_ocp8178_waits_and_only_after_an_entry(chip, waits):
    timing = backlight_config(case(chip)).output.circuit.chip.timing
    assert (frame(timing, 3, waking=True).phases[2].hold_ns > 1_000_000) == waits
    assert frame(timing, 3, waking=False).phases == frame(EASYSCALE, 3, waking=False).phases


def test_raising_the_level_from_code_0_is_a_violation():
    scope = Scope()
    scope.enter()
    scope.frame(0)
    scope.frame(9)
    assert scope.violations == ["code 9 follows code 0, which can destroy the chip"]


def test_the_ladder_has_29_lit_levels_and_begins_at_code_3():
    ladder = Bench(case("TPS61165")).light.ladder
    assert (ladder.top, ladder.values[1]) == (29, 1.1)


def test_a_change_between_lit_levels_is_one_frame():
    bench = Bench(case("TPS61165"))
    assert bench.set(1) == [(pytest.approx(1.1),)]
    assert bench.chip.bursts == [18]


def test_a_frame_is_abandoned_at_its_first_doubtful_phase_and_the_chip_is_shut_down():
    bench = Bench(case("TPS61165"))
    bench.chip.stalls = iter([0, 0, 150_000])  # Stretches the short high of the address's first 0.
    assert bench.set(1) == [(0,), (pytest.approx(1.1),)]
    assert bench.chip.bursts == [1, 20]


def test_a_line_that_is_found_high_goes_through_shutdown_and_entry():
    bench = Bench(case("TPS61165"))
    bench.chip.rests.clear()
    bench.restart({})
    assert bench.chip.rests[0] == (0,)
    bench.assert_truthful()


@pytest.mark.parametrize("edge", range(len(frame(EASYSCALE, 0, waking=False).phases)))
def test_a_stall_of_110_us_costs_no_retry(edge):
    bench = Bench(case("TPS61165"))
    bench.chip.stalls = iter([0] * edge + [110_000])
    bench.set(18)
    bench.assert_truthful()
    assert bench.backlight.result.statistics.retries == 0
