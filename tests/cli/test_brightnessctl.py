"""brightnessctl's forms in wledctl. The VM compares them with brightnessctl itself."""

import json
import signal

import pytest

from tests.support.commands import assert_fails
from tests.support.service import wait_until


@pytest.mark.parametrize(
    ("line", "level"),
    [
        ("s 3", 3),
        ("-q s 10%+", 9),
        ("-c backlight set 3", 3),
        ("--class=backlight s 3", 3),
        ("-n set 0", 1),
        ("set 0 -qn", 1),
        ("-n4 set 99-", 4),
        ("--min-value=4 set 1%", 4),
        ("--min-value set 0%", 1),
        ("-e set 50%", 2),
        ("--exponent=2 set 50%", 5),
        ("-e4 -n2 set 5%+", 10),
        ("-e4 -n2 set 90%-", 2),
        ("-qdpanel set -2", 6),
        ("-qd panel set -- -2", 6),
    ],
)
def test_a_command_line_from_level_8(wledctl, line, level):
    wledctl(*line.split())
    assert wledctl.daemon.light()["Brightness"] == level


def test_the_forms_that_print(wledctl):
    assert (wledctl("g"), wledctl("m"), wledctl("i")) == ("8", "16", wledctl("info"))
    assert wledctl("-l") == wledctl("--list") == wledctl("list")
    assert wledctl("-l", "-m") == wledctl("-lm") == "panel,backlight,8,47%,16"
    assert wledctl("-e", "-m") == "panel,backlight,8,83%,16"


def test_save_and_restore_keep_the_exact_level_and_the_power(simulate, bus):
    daemon = simulate(chip="AAT2803")
    light = daemon.light()
    bus.env = {key: it for key, it in bus.env.items() if key not in ("XDG_RUNTIME_DIR", "HOME")}
    assert_fails(daemon.wledctl("-r", "set", "1"), 1, "nothing is saved for panel")
    assert light["Statistics"]["writes"] == 1

    light.SetBrightness(2)
    assert daemon.wledctl("-sm", "set", "50%").stdout == "panel,backlight,16,51%,22\n"
    assert daemon.wledctl("-r").stdout.startswith("panel: level 2 of 22")

    light.SetPower(False)
    assert daemon.wledctl("-sq").stdout == ""
    light.SetBrightness(9)
    assert daemon.wledctl("--restore", "get").stdout == "0\n"
    light.SetPower(True)
    assert light["Brightness"] == 2


def test_a_saved_level_lasts_through_a_crash_but_not_through_a_boot(simulate):
    daemon = simulate()
    daemon.wledctl("-s", "set", "1")
    wait_until(lambda: daemon.state_path.exists() and "0.5" in daemon.state_path.read_text())
    daemon.stop(signal.SIGKILL)
    daemon = simulate()
    assert daemon.wledctl("-r", "get").stdout == "8\n"
    daemon.stop()
    state = json.loads(daemon.state_path.read_text())
    daemon.state_path.write_text(json.dumps(state | {"boot_id": "another"}))
    assert_fails(simulate().wledctl("-r"), 1, "nothing is saved")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("-c leds set 1", "only the class 'backlight'"),
        ("-x foo set 3", "unknown option '-x'"),
        ("set -qp 3", "unknown option '-p'"),
        ("set --fdae 1s 3", "unknown option '--fdae' (did you mean '--fade'?)"),
        ("get --fade 1s", "unknown option '--fade'"),
        ("--fade 1s set 3", "a command's own options go after it"),
        ("-n 2 set 5%-", "as in -n2"),
        ("set 5%- --exponent 2", "as in --exponent=2"),
        ("sett 3", "unknown command 'sett' (did you mean 'set'?)"),
        ("-n5% set 1", "is not a level"),
        ("-e0 set 1%", "is not a number from 0.1 to 100"),
        ("-l set 1", "does not go with set"),
        ("-d", "expected one argument"),
    ],
)
def test_bad_usage_is_named(bus, line, words):
    assert_fails(bus.run("wledctl", *line.split()), 2, words)
