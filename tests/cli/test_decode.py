"""wledctl decode, on captures that are spelt out here and on our own trace."""

import json
import re
import subprocess
import tracemalloc

import pytest

from tests.support.captures import PULSE_US, burst, csv, vcd
from tests.support.configs import toml, write_config
from tests.support.datasheets import case
from tests.support.manual import recipe
from tests.support.service import PATIENCE_S
from wled_daemon._capture.decoder import Decoder
from wled_daemon._capture.formats import read_capture
from wled_daemon._config.load import load_config

# 16 mA, 2 mA and off, on an AAT3104-1.
PHASES_US = [1000, *burst(8)[1:], *burst(15), 1000]
CURRENTS = [0, 16, 2, 0]


@pytest.fixture
def run(tmp_path):
    def run(capture, *flags, chip="AAT3104-1"):
        config = write_config(tmp_path / "decode", toml(panel=case(chip).table()))
        path = tmp_path / "capture.vcd"
        path.write_bytes(capture if isinstance(capture, bytes) else capture.encode())
        command = ["wledctl", "decode", path, "--config", config, *flags]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)

    return run


@pytest.fixture
def currents(run):
    def currents(capture, *flags, **options):
        done = run(capture, "--json", *flags, **options)
        assert done.returncode == 0, done.stderr
        return [change["current_ma"] for change in json.loads(done.stdout)["changes"]]

    return currents


def test_it_prints_each_current_and_each_violation(run):
    late = [PULSE_US, PULSE_US, 200, 1000]
    capture = vcd([1000, *burst(2)[1:], *late, *burst(1)])
    assert run(capture).stdout.splitlines() == [
        "    0.000500 s  off",
        "    0.001510 s  28 mA",
        "    0.002020 s  violation: a low of 200 µs is longer than the limit of 75 µs",
        "    0.002020 s  unknown",
        "    0.003725 s  30 mA",
        "1 violation.",
    ]
    (violation,) = json.loads(run(capture, "--json").stdout)["violations"]
    assert violation["time_s"] == pytest.approx(0.00202)
    assert run(capture, "-m").stdout.splitlines()[1] == "0.001510000,current,28"


@pytest.mark.parametrize(
    ("timescale", "tick_ns"), [("1ps", 0.001), ("10 ns", 10), ("\n\t100ns\n", 100), ("1 us", 1000)]
)
def test_any_timescale(currents, timescale, tick_ns):
    assert currents(vcd(PHASES_US, timescale, tick_ns)) == CURRENTS


DIALECTS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "one line": lambda text: text.replace("\n", " ") + "\n",
    "byte-order mark": lambda text: "\ufeff" + text,
    "UTF-16": lambda text: text.encode("utf-16"),
    "dumpvars": lambda text: text.replace("#0\n0!", "#0\n$dumpvars\nx!\n$end\n0!"),
    "vectors": lambda text: text.replace("\n0!", "\nb0 !").replace("\n1!", "\nb1 !"),
    "comments": lambda text: text.replace("\n1!", "\n$comment #1 0! $end 1!"),
    "a code that looks like a time": lambda text: text.replace("!", "#"),
    "a code that looks like a keyword": lambda text: text.replace("!", "$"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_ways_to_write_a_dump(currents, dialect):
    assert currents(DIALECTS[dialect](vcd(PHASES_US))) == CURRENTS


def test_one_of_several_signals_has_to_be_named(run, currents):
    others = '$var wire 1 " Channel 1 $end\n$var wire 8 % bus [7:0] $end\n$upscope'
    capture = vcd(PHASES_US).replace("$upscope", others).replace("\n1!", '\n1! z" b1x0 %')
    assert "name one of EN, 'Channel 1' with --signal" in run(capture).stderr
    assert "did you mean 'Channel 1'?" in run(capture, "--signal", "Channel1").stderr
    assert currents(capture, "--signal", "en") == CURRENTS


@pytest.mark.parametrize("value", "xz")
def test_an_undriven_line_leaves_the_chip_unknown(currents, value):
    capture = vcd(PHASES_US).replace("#2070000\n0!", f"#1900000\n{value}!\n#2070000\n0!")
    assert currents(capture) == [0, 16, None, 0]


def test_a_relative_chip_that_is_lit_at_the_start_is_unknown_until_a_shutdown(currents):
    capture = vcd([0, 1000, *burst(3), 3000, *burst(5)[1:]]).replace("#0\n0!\n", "")
    assert currents(capture, chip="KTD253") == [None, 0, 17.5]


def test_a_sample_rate_that_is_too_low_gives_unknown(run, currents):
    capture = vcd([1000, 70, 70, 1000])
    assert currents(capture, "--sample-rate", "1MHz") == [0, 28]
    assert currents(capture, "--sample-rate", "100kHz") == [0, None]
    stated = run("$comment Acquisition with 1/8 channels at 100 kHz $end\n" + capture)
    assert "unknown\nNo violations." in stated.stdout
    assert "capture at 10 MHz or more" in stated.stderr


@pytest.mark.parametrize("low_us", [30, 140])
def test_pulses_that_could_hide_others_give_neither_a_level_nor_a_violation(run, low_us):
    capture = vcd([1000, 1000, 30, 30, low_us, 1000])
    report = json.loads(run(capture, "--json", "--sample-rate", "100kHz").stdout)
    assert (report["changes"][-1]["current_ma"], report["violations"]) == (None, [])


@pytest.mark.parametrize("ending", [[*burst(15)[:-1], 100], [100]], ids=["latch", "shutdown"])
def test_a_capture_that_ends_before_the_chip_rests_ends_unknown(currents, ending):
    assert currents(vcd([1000, *burst(8)[1:], *ending])) == [0, 16, None]


def test_a_pwm_signal(currents):
    capture = vcd([2000, *[20, 20] * 50, *[8, 32] * 50, 5, 2000])
    assert currents(capture, chip="AAT3103-4") == [0, 10.4, 4.6, 0]


@pytest.mark.parametrize(
    ("capture", "words"),
    [
        ("", "is empty"),
        ("Dear diary\n", "is not a VCD file"),
        (b"PK\x03\x04" + bytes(range(256)) * 9, "is not a VCD file"),
        (vcd(PHASES_US)[:60], "is cut short"),
        (vcd(PHASES_US).replace("$timescale 1 ns $end", ""), "has no $timescale"),
        (vcd(PHASES_US) + "#12", "is cut short at 0.004215 s"),
        (vcd(PHASES_US).replace("#1005000", "#10o5000"), "is damaged at 0.001 s"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith(("is", "has")) else "",
)
def test_a_bad_file_gets_one_clear_line(run, capture, words):
    done = run(capture)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert words in done.stderr


def test_what_came_before_the_cut_is_still_decoded(run):
    changes = json.loads(run(vcd(PHASES_US) + "#12", "--json").stdout)["changes"]
    assert [change["current_ma"] for change in changes] == CURRENTS


@pytest.mark.parametrize("write", [vcd, csv])
def test_a_long_capture_is_not_kept_in_memory(tmp_path, write):
    class Counter:
        changes = 0

        def change(self, at_ns, current_ma):
            self.changes += 1

    config = load_config(write_config(tmp_path, toml(panel=case("AAT3104-1").table())))
    peaks = []
    for repeats in (500, 2000) if write is vcd else (250, 750):
        (tmp_path / "long").write_text(write([1000, 1000, *[*burst(8), *burst(15)] * repeats]))
        with (tmp_path / "long").open("rb") as file:
            tracemalloc.start()
            dump, counter = read_capture(file, "long"), Counter()
            Decoder(config.chips[0].circuit, 0, counter).run(dump, dump.signals[0], None)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        assert counter.changes == 2 + 2 * repeats
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize("chip", ["AAT1231+sel_line=AUX", "AW9364", "TPS61165", "AAT3103-4"])
def test_our_own_trace_also_after_passing_through_sigrok(start_daemon, tmp_path, currents, chip):
    trace, table = tmp_path / "trace.vcd", case(chip).table(on_exit="off")
    daemon = start_daemon(toml(panel=table), "--simulate", "--trace", trace)
    light = daemon.light()
    wanted = [light["Levels"][light.SetBrightness(level)] for level in (3, 16, 1)] + [0]
    daemon.stop()
    captures = [trace.read_text()]
    if "pwm" not in table:  # Its duty is a number, not a wire.
        command = ["sigrok-cli", "-i", trace, "-I", "vcd:compress=100000", "-O", "vcd"]
        captures.append(subprocess.check_output(command, text=True))
    for capture in captures:
        decoded = iter(currents(capture, chip=chip))
        # On a busy host, repairs put further currents in between.
        assert all(ma in decoded for ma in wanted)
        assert next(decoded, None) is None


def test_the_recipe_for_a_logic_analyser(simulate, bus, tmp_path):
    daemon = simulate("--trace", tmp_path / "wire.vcd")
    daemon.light().SetBrightness(3)
    daemon.light().SetBrightness(0)
    daemon.stop()
    script = recipe("Checking the wire", "sh").replace("decode", "decode --config config.toml")
    script = re.sub("-d fx2lafw .* 5s", "-i wire.vcd -I vcd:compress=100000", script)
    assert " 4 mA\n" in bus.run("sh", "-ec", script, cwd=tmp_path, check=True).stdout
