"""wledctl, from outside."""

import json
import re
import signal
import subprocess
import sys

import pytest

from tests.support.commands import assert_fails
from tests.support.configs import toml
from tests.support.datasheets import CASES
from tests.support.service import PATIENCE_S, wait_until

VALUES = {
    **{
        "7": 7,
        "0": 0,
        "50%": 8,
        "12.5%": 3,
        "200%": 16,
        "12mA": 7,
        "12 ma": 7,
        "min": 1,
        "max": 16,
    },
    **{"+1": 9, "1+": 9, "1-": 7, "-2": 6, "+10%": 9, "20%+": 11, "20%-": 5, "-20%": 5, "99-": 1},
}


@pytest.mark.parametrize("fade", [(), ("--fade", "20ms")], ids=["at once", "faded"])
def test_every_form_of_value(wledctl, fade):
    light = wledctl.daemon.light()
    for value, level in VALUES.items():
        light.SetBrightness(8)
        assert wledctl("-q", "set", value, *fade) == ""
        assert light["Target"] == level, value
        wait_until(lambda: light["Brightness"] == light["Target"])


@pytest.mark.parametrize(
    "value", ["5x", "", "%", "1.5", "+1+", "+2mA", "1e3", "nan", "-5x", "9" * 11, "\u0663", "1\n2"]
)
def test_junk_is_bad_usage(bus, value):
    assert_fails(bus.run("wledctl", "set", value), 2, "is not a value")


@pytest.mark.parametrize(
    "words",
    [
        ("shine",),
        ("get", "x"),
        ("get", "x", "-d"),
        ("--bus", "x"),
        ("--json=1",),
        ("set",),
        ("flash", "soon"),
        ("set", "1", "--fade", "-1"),
        ("-m", "--json"),
    ],
)
def test_other_bad_usage(bus, words):
    assert_fails(bus.run("wledctl", *words), 2, "--help")


def test_the_output_formats(wledctl):
    assert (wledctl("get"), wledctl("max"), wledctl("-m", "get")) == ("8", "16", "8")
    assert wledctl("-m") == wledctl("list", "-m") == "panel,backlight,8,47%,16"
    assert wledctl("list") == "panel: level 8 of 16 (46.67%, 14 mA), AAT3104-1"
    assert wledctl("info").startswith("panel: AAT3104-1, simulated\n  Level:       8 of 16")
    record = json.loads(wledctl("--json", "set", "20mA"))
    assert record.keys() == {
        *("name", "chip", "brightness", "max_brightness", "percent", "current", "powered"),
        *("target", "levels", "curve", "simulated", "realtime", "verification", "statistics"),
        *("loopback", "dimming", "lux"),
    }
    assert (record["brightness"], record["current"]) == (11, 20)
    assert json.loads(wledctl("list", "--json")) == [record]


def test_a_lit_light_never_reads_0_percent(simulate):
    daemon = simulate(chip="AAT2803")
    assert daemon.wledctl("-m", "set", "min").stdout == "panel,backlight,1,1%,22\n"
    assert daemon.light().SetPercent(1) == 1


def test_on_off_and_toggle(wledctl):
    words = ("off", "toggle", "toggle", "on", "on")
    assert [wledctl("-m", word).split(",")[2] for word in words] == ["0", "8", "0", "8", "8"]


def test_faded_steps_that_are_sent_at_once_all_count(wledctl, bus):
    wledctl("set", "1")
    command = ["wledctl", "--bus", "session", "-q", "set", "+1", "--fade", "200ms"]
    for process in [subprocess.Popen(command, env=bus.env) for _ in range(12)]:
        assert process.wait(PATIENCE_S) == 0
    assert wledctl.daemon.light()["Target"] == 13


def test_the_brighter_key_brightens_during_a_fade_to_dark(wledctl):
    wledctl("set", "14")
    wledctl("set", "1", "--fade", "60min")
    assert wledctl("-m", "set", "+1").split(",")[2] == "15"


def test_a_faded_step_moves_a_lifted_light(simulate):
    daemon = simulate(chip="AAT2803", sub=True)
    lifted = daemon.light("panel_sub").SetBrightness(1)
    daemon.wledctl("-d", "panel_sub", "set", "+1", "--fade", "20ms")
    wait_until(lambda: daemon.light("panel_sub")["Brightness"] == lifted + 1)


def test_a_fade_to_off_keeps_the_level(wledctl):
    light = wledctl.daemon.light()
    assert wledctl("off", "--fade", "60min") == "panel: level 8 of 16 (46.67%, 14 mA), target 0"
    for word, level in [("off", 0), ("on", 8), ("toggle", 0)]:
        wledctl(word, "--fade", "50ms")
        wait_until(lambda level=level: light["Brightness"] == level)


@pytest.mark.parametrize("encoding", ["koi8-r", "ascii", "ascii:strict"])
def test_no_output_encoding_ends_in_a_traceback(wledctl, bus, encoding):
    bus.env["PYTHONIOENCODING"] = encoding
    assert "Phase lengths in us" in wledctl.daemon.wledctl("selftest").stdout
    wledctl.daemon.config_path.write_text('[backlight.a]\nchip = "AW9364"\nline = "\u20ac"')
    done = bus.run("wled-daemon", "--check", "--config", wledctl.daemon.config_path)
    assert done.stdout.startswith("a: AW9364, line \\u20ac,")


def test_failures_give_the_cause_and_the_fix(wledctl):
    run = wledctl.daemon.wledctl
    assert_fails(run("set", "17"), 1, "the levels are 0 to 16")
    assert_fails(run("set", "17", "--fade", "1s"), 1, "the levels are 0 to 16")
    assert_fails(run("flash", "10ms"), 1, "has no flash")
    assert_fails(run("-d", "pannel", "get"), 1, "did you mean 'panel'?")
    assert_fails(run("-d", "../x y", "on"), 1, "the lights are panel")
    wledctl.daemon.stop()
    for command in ("get", "list", "watch"):
        assert_fails(run(command), 1, "not running on the session bus; start it")


def test_flash_and_the_second_light(simulate):
    daemon = simulate(chip="AAT2803", sub=True, flash_line=22)
    assert daemon.wledctl("flash", "0.02s").returncode == 0
    assert daemon.wledctl("-d", "panel_sub", "-m", "set", "max").stdout.startswith("panel_sub,")
    assert daemon.light("panel_sub")["DecodedCurrent"] == 20


def test_watch_follows_changes_and_restarts(simulate, bus):
    daemon = simulate()
    command = ["wledctl", "--bus", "session", "watch", "--json"]
    with subprocess.Popen(command, env=bus.env, stdout=subprocess.PIPE, text=True) as watch:
        try:
            assert json.loads(watch.stdout.readline())["brightness"] == 8
            daemon.light().SetBrightness(16)
            assert json.loads(watch.stdout.readline())["current"] == 30
            daemon.stop()
            simulate(max_current_ma=10)
            assert json.loads(watch.stdout.readline())["current"] == 10
        finally:
            watch.terminate()
    assert watch.returncode == 0


def test_watch_ends_when_its_reader_has_gone(wledctl, bus):
    done = bus.run("sh", "-c", "wledctl --bus session -m watch | head -1")
    assert (done.stdout, done.stderr) == ("panel,backlight,8,47%,16\n", "")


@pytest.mark.parametrize(
    ("flags", "down", "up"),
    [
        ((), ": unavailable (wled-daemon is not running on the session bus)", "level 8 of 16"),
        (("-m",), ",backlight,,,", ",backlight,8,"),
        (("--json",), '"class": "unavailable"', '"class": "on"'),
    ],
)
def test_watch_can_wait_for_the_daemon(simulate, bus, flags, down, up):
    command = ["wledctl", "--bus", "session", "watch", "--wait", *flags]
    with subprocess.Popen(command, env=bus.env, stdout=subprocess.PIPE, text=True) as watch:
        try:
            for _ in range(2):
                assert down in watch.stdout.readline()
                daemon = simulate()
                assert up in watch.stdout.readline()
                daemon.stop()
            assert down in watch.stdout.readline()
            daemon = simulate()
            assert up in watch.stdout.readline()
            config = daemon.config_path.read_text()
            daemon.reload("")
            assert "unavailable" in (line := watch.stdout.readline()) or ",,," in line
            daemon.reload(config)
            assert up in watch.stdout.readline()
        finally:
            watch.terminate()


def test_chips_needs_no_daemon(bus, tmp_path):
    def chips(*words):
        return bus.run("wledctl", "chips", "--config", tmp_path / "config.toml", *words)

    bases = {chip["name"]: chip["basis"] for chip in json.loads(chips("--json").stdout)}
    assert list(bases) == sorted({circuit.chip for circuit in CASES})
    assert (bases["TPS61165"], bases["AW9364"]) == ("datasheet", "drivers")
    assert "basis: inferred; mA depend on ballast_ohms" in chips("OCP8178").stdout
    assert chips("-m", "aat1231").stdout == "AAT1231,absolute,26,3.322,19.93\n"
    assert chips("AAT3103-2").stdout.splitlines()[-1].split() == ["8", "20.1", "100.00"]
    assert_fails(chips("AAT2830"), 1, "did you mean 'AAT2803'?")


def test_the_connection_has_no_attribute_that_would_crash_an_exit(bus):
    code = "from wled_daemon._dbus import bus; print(vars(bus.connect('session').con))"
    assert bus.run(sys.executable, "-c", code).stdout == "{}\n"


def test_ctrl_c_ends_the_wait_for_a_daemon_that_hangs(simulate, bus):
    daemon = simulate()
    daemon.process.send_signal(signal.SIGSTOP)
    monitor = ["dbus-monitor", "--session", "member=Get"]
    # A shell has its background jobs ignore Ctrl-C, and the tests may be one.
    command = ["env", "--default-signal=INT", "wledctl", "get"]
    with subprocess.Popen(monitor, env=bus.env, stdout=subprocess.PIPE, text=True) as calls:
        try:
            next(line for line in calls.stdout if "NameLost" in line)  # Now it is a monitor.
            with subprocess.Popen(command, env=bus.env, stderr=subprocess.PIPE) as get:
                next(line for line in calls.stdout if "member=Get" in line)
                get.send_signal(signal.SIGINT)
                assert (get.stderr.read(), get.wait()) == (b"", 130)
        finally:
            calls.terminate()


def test_watch_ends_when_the_bus_has_gone(simulate, bus):
    simulate()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(["wledctl", "watch"], env=bus.env, text=True, **pipes) as watch:
        assert "level 8" in watch.stdout.readline()
        bus.stop()
        assert (watch.stderr.read(), watch.wait()) == ("wledctl: the bus has gone away\n", 1)
    assert_fails(bus.run("wledctl", "get"), 1, "cannot connect to the system bus (Could not")


def test_list_and_watch_with_a_first_light_that_is_awaited(start_daemon, bus):
    def config(min_value):
        panel = {"kernel_device": "auto", "min_value": min_value}
        return toml(panel=panel, keys={"chip": "AAT3104-1", "line": 17})

    daemon = start_daemon(config(1), "--simulate")
    command = ["wledctl", "-m", "-d", "panel", "watch"]
    with subprocess.Popen(command, env=bus.env, stdout=subprocess.PIPE, text=True) as watch:
        try:
            assert watch.stdout.readline().endswith(",255\n")
            daemon.stop()
            daemon = start_daemon(config(300), "--simulate", "--wait")
            listed = daemon.wledctl("list")
            assert listed.stdout.startswith("keys: level 8")
            assert "the first light is missing: wled-daemon is waiting for" in listed.stderr
            daemon.reload(config(56))
            assert watch.stdout.readline().endswith(",200\n")
        finally:
            watch.terminate()


def test_the_help_joins_an_optional_value_to_its_option(bus):
    text = bus.run("wledctl", "set", "--help").stdout
    assert "-n[LEVEL], --min-value[=LEVEL]" in text and "[-e[K]]" in text
    assert " [LEVEL]" not in text


@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("down", " (use 'wledctl set 5%-')"),
        ("status", " (use 'wledctl info')"),
        ("reload", " (use 'sudo systemctl reload wled-daemon')"),
        ("check", " (use 'wled-daemon --check')"),
        ("50%", " (use 'wledctl set 50%')"),
        ("slepe", " (did you mean 'sleep'?)"),
        ("stop", " (use 'sudo systemctl stop wled-daemon')"),
        ("slow", ""),
    ],
)
def test_an_unknown_command_is_told_what_does_the_job(bus, word, advice):
    done = bus.run("wledctl", word)
    assert done.returncode == 2
    assert done.stderr == f"wledctl: unknown command {word!r}{advice}; see 'wledctl --help'\n"


@pytest.mark.parametrize("command", [[], ["set"]])
def test_help_is_a_command_too(bus, command):
    done = bus.run("wledctl", "help", *command, check=True)
    assert done.stdout == bus.run("wledctl", *command, "--help").stdout


@pytest.mark.parametrize(
    ("command", "listed", "unlisted"),
    [
        ("set", "-n -e -q -d", "-l -c"),
        ("get", "-d --bus", "-n -e -q --json -m"),
        ("doctor", "--json -q", "-d -n -s -r -m"),
        ("setup", "--json -q --restore", "--bus -d -s -e -m"),
    ],
)
def test_a_commands_help_lists_only_the_options_that_act_on_it(bus, command, listed, unlisted):
    text = bus.run("wledctl", command, "--help", check=True).stdout
    options = set(re.findall(r"(?m)(?:^  |, )(--?[a-z][a-z-]*)", text))
    assert set(listed.split()) <= options and not set(unlisted.split()) & options


def test_an_option_that_does_not_act_on_a_command_is_still_accepted(wledctl):
    assert wledctl("get", "-n2", "-e", "-q", "--json", "-c", "backlight") == "8"


def test_the_daemons_options_are_pointed_to_it(bus):
    assert "(use 'wled-daemon --check')" in bus.run("wledctl", "--check").stderr
    assert "own options go after it" in bus.run("wledctl", "--config", "a", "doctor").stderr


@pytest.mark.parametrize("command", ["chips", "doctor"])
def test_a_command_that_changes_nothing_ignores_restore(wledctl, command):
    wledctl("-s", "set", "3")
    wledctl.daemon.wledctl(command, "-r")
    assert wledctl("get") == "3"
