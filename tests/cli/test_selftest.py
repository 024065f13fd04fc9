"""wledctl selftest on simulated chips. Faults and real pins are in tests/vm/bringup."""

import json
import platform
import re
import signal

import pytest

from tests.support.commands import assert_fails
from tests.support.configs import toml
from tests.support.datasheets import AAT1231_LOW, AAT3103_2, AAT3104_1, AAT3104_2
from tests.support.terminal import Terminal
from wled_daemon._chips.chip import Circuit
from wled_daemon._cli.selftest import bench
from wled_daemon._cli.selftest.report import draw_histogram
from wled_daemon._config.catalog import Catalog
from wled_daemon._errors import WledError


def selftest(daemon, *flags):
    return daemon.wledctl("selftest", "--config", daemon.config_path, *flags)


def report(daemon, *flags):
    result = selftest(daemon, "--json", *flags)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


def on_terminal(daemon, *flags):
    words = ("--bus", "session", "selftest", "--config", daemon.config_path, *flags)
    return Terminal("wledctl", *words, env=daemon.bus.env)


def test_plain_output_has_the_histogram_the_counts_and_no_escape_codes(simulate):
    daemon = simulate()
    daemon.light().SetBrightness(5)
    result = selftest(daemon)
    assert result.returncode == 0
    assert re.search(r"0 to 5 +[0-9]+  #{40}\n", result.stdout)
    for words in ("limit: 75 µs", "Retries: ", "Failures:     0", " timed", "Passed in simulation"):
        assert words in result.stdout
    assert result.stderr == f"Sweeping {'.' * 40}\n"
    assert "\x1b" not in result.stdout
    assert daemon.light()["Brightness"] == 5


def test_the_report_counts_this_run_alone(simulate):
    daemon = simulate()
    light = daemon.light()
    for level in (1, 2) * 50:
        light.SetBrightness(level)
    before = sum(light["PhaseHistogram"])
    found = report(daemon, "--rounds", "2")
    assert (found["writes"], found["verification"]) == (64, {"timed": 64})
    # Each round sends codes 16 to 1 and 2 to 16: N pulses have 2N - 1 phases, or 2N - 2 from off.
    assert 2 * 510 <= sum(found["phase_counts"]) < sum(light["PhaseHistogram"]) - before
    assert (found["ok"], found["simulated"], found["phase_limit_us"]) == (True, True, 75)
    assert found["system"]["kernel"].startswith(platform.release())
    assert found["system"].keys() >= {"wled_daemon", "gpiod", "python", "board"}


def test_a_users_chip_is_held_to_its_own_limit(simulate):
    assert report(simulate(chip="KTD253", full_scale_ma=20))["phase_limit_us"] == 100


def test_a_pwm_chip_has_no_phases(start_daemon):
    daemon = start_daemon(toml(panel={"chip": "AAT3103-4", "pwm": "pwmchip0:0"}), "--simulate")
    result = selftest(daemon)
    assert result.returncode == 0
    assert "Verification: 182 pwm" in result.stdout
    assert "Phase" not in result.stdout


def test_a_lifted_light_passes_and_both_lights_end_as_they_were(simulate):
    daemon = simulate(chip="AAT2803", sub=True)
    main, sub = daemon.light("panel"), daemon.light("panel_sub")
    main.SetPercent(100)
    lifted_to = sub.SetBrightness(2)
    assert report(daemon, "-d", "panel_sub")["lifted_levels"] == [1, 2, 3, 4]
    assert (sub["Target"], sub["Brightness"], main["Percent"]) == (2, lifted_to, 100)


def test_a_light_that_was_off_stays_off_and_remembers_its_level(simulate):
    daemon = simulate()
    light = daemon.light()
    light.SetBrightness(5)
    light.SetPower(False)
    report(daemon)
    assert light["DecodedCurrent"] == 0
    light.SetPower(True)
    assert light["Brightness"] == 5


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("powered", [True, False])
def test_a_signal_ends_it_with_the_light_restored(simulate, number, powered):
    daemon = simulate()
    light = daemon.light()
    light.SetBrightness(13)
    light.SetPower(powered)
    with on_terminal(daemon, "--rounds", "999") as terminal:
        terminal.expect("level 2")
        terminal.process.send_signal(number)
        assert terminal.finish() == 128 + number
    assert light["Brightness"] == 13 * powered
    light.SetPower(True)
    assert light["Brightness"] == 13


def test_when_the_daemon_dies_it_names_the_level_to_go_back_to(simulate):
    daemon = simulate()
    with on_terminal(daemon, "--rounds", "999") as terminal:
        terminal.expect("level 2")
        daemon.stop(signal.SIGKILL)
        assert terminal.finish() == 1
    assert "'wledctl set 8'" in terminal.text


def test_a_config_that_is_not_the_daemons_only_rules_out_the_bench_test(simulate):
    daemon = simulate(max_current_ma=10)
    daemon.config_path.write_text(toml(panel={"chip": "AAT3104-1", "line": "GPIO17"}))
    assert "does not describe this light" in report(daemon)["notes"][0]
    assert "does not describe this light" in selftest(daemon, "--bench").stderr


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "run it on a terminal"),
        ({"chip": "AAT3132"}, "the AAT3132 does not"),
        ({"reset_first": True}, "reset_first is set"),
        ({"max_current_ma": 1}, "set reset_first = true"),
    ],
)
def test_a_bench_test_that_cannot_tell_is_refused_before_any_pulse(simulate, keys, words):
    daemon = simulate(**keys)
    pulses = daemon.light()["Pulses"]
    result = selftest(daemon, "--bench")
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert words in line
    assert daemon.light()["Pulses"] == pulses


@pytest.mark.parametrize(
    ("changed", "lit", "status", "words"),
    [
        ("no", "yes", 0, "needs no reset_first"),
        ("no", "no", 1, "check the wiring"),
        ("yes", None, 1, "set reset_first = true under [backlight.panel]"),
    ],
)
def test_the_bench_test_turns_what_was_seen_into_advice(simulate, changed, lit, status, words):
    daemon = simulate(max_current_ma=20)
    with on_terminal(daemon, "--bench") as terminal:
        for answer in ("repeat", changed):
            terminal.expect("press Enter")
            assert daemon.light()["DecodedCurrent"] == 20
            terminal.press("\n")
            terminal.answer("Did the brightness change?", answer)
        if lit:
            terminal.answer("Is the panel lit?", lit)
        assert terminal.finish() == status
    assert words in terminal.text
    assert daemon.light()["Current"] == 10


def test_the_bench_test_sees_that_the_daemon_still_has_reset_first(simulate):
    daemon = simulate(reset_first=True)
    daemon.config_path.write_text(toml(panel={"chip": "AAT3104-1", "line": "GPIO17"}))
    with on_terminal(daemon, "--bench") as terminal:
        assert terminal.finish() == 1
    assert "still resets the chip" in terminal.text
    assert daemon.light()["Brightness"] == 8


@pytest.mark.parametrize(
    ("chip", "table"),
    [
        ("AAT3104-1", AAT3104_1),
        ("AAT3104-2", AAT3104_2),
        ("AAT3103-2", AAT3103_2),
        ("AAT1231", AAT1231_LOW),
    ],
)
def test_the_bench_levels_keep_to_every_cap_under_both_readings(chip, table):
    def edges(ma):
        return min(range(len(table)), key=lambda index: abs(table[index] - ma)) + 1

    for cap in sorted(ma + 0.02 for ma in table):
        circuit = Circuit(Catalog().find(chip), max_ma=cap)
        if cap < 1.5 * min(table):
            with pytest.raises(WledError, match="set reset_first"):
                bench.choose_pair(circuit)
            continue
        pair = bench.choose_pair(circuit)
        first, second = edges(pair.first_ma), edges(pair.second_ma)
        outcomes = table[second - 1], table[(first + second - 1) % len(table)]
        assert max(table[first - 1], *outcomes) <= cap
        assert max(outcomes) >= 1.49 * min(outcomes)


def test_the_histogram_puts_late_phases_below_the_limit():
    counts = [400, *[0] * 13, 1, 2, *[0] * 4, 3]
    rows = [" ".join(row.replace("-", "").split()) for row in draw_histogram(counts, 75)]
    assert rows == [
        f"0 to 5 400 {'#' * 40}",
        "5 to 70 0",
        "70 to 75 1 #",
        "the chip's limit: 75 µs",
        "75 to 80 2 #",
        "80 to 100 0",
        "100 or more 3 #",
    ]


def test_a_kernel_backlight_is_swept_with_no_talk_of_pulses(start_daemon):
    daemon = start_daemon(toml(panel={"kernel_device": "auto"}), "--simulate")
    daemon.light().SetBrightness(180)
    result = selftest(daemon)
    assert (result.returncode, daemon.light()["DecodedCurrent"]) == (0, 180)
    assert "Verification: 66 driver" in result.stdout and "cannot be read back" in result.stdout
    assert not re.search("mA|Phase|Real time|chip|pin|does not describe", result.stdout)
    assert_fails(selftest(daemon, "--bench"), 1, "kernel driver's backlight; leave out --bench")


def test_a_kernel_backlight_with_one_level(start_daemon):
    daemon = start_daemon(toml(panel={"kernel_device": "auto", "max_value": 1}), "--simulate")
    found = report(daemon)
    assert (found["verification"], found["phase_limit_us"]) == ({"driver": 2}, None)
