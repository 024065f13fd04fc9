"""setup, doctor and selftest on a real kernel backlight."""

import errno
import json

from tests.support.terminal import Terminal
from tests.vm.guest.desk import configure, settle
from tests.vm.guest.panel import AUTO, NAME, set_parameters
from tests.vm.guest.system import CONFIG, attempt, read, refused, run, unit

IDLE = "# Mine.\n[idle]\noff_after_s = 9000\n"


def doctor():
    checks = json.loads(attempt("wledctl", "doctor", "--json").stdout)["checks"]
    return {it["name"]: (it["status"], it["message"]) for it in checks}


def begin_trials(terminal):
    terminal.expect(f"Found the kernel backlight {NAME}")
    terminal.answer("Use it", "")
    terminal.answer("by eye?", "")


def test_setup_finds_the_dimmest_value_below_the_running_daemons_minimum(panel):
    configure(IDLE, panel=AUTO | {"min_value": 50})
    with Terminal("wledctl", "setup") as terminal:
        begin_trials(terminal)
        for _ in range(4):
            terminal.expect("Was the screen readable")
            tried, shown = (value for _, value in panel.log()[-2:])
            assert shown == 200
            terminal.press("yes\n" if tried >= 8 else "no\n")
        terminal.answer("with a backup?", "yes")
        assert terminal.finish() == 0
    assert read("Levels")[:2] == [0, 9] and panel.value == 200
    assert IDLE in CONFIG.read_text()


def test_ctrl_c_during_a_trial_brings_back_the_level_and_the_service(panel):
    with Terminal("wledctl", "setup") as terminal:
        begin_trials(terminal)
        terminal.expect("Showing")
        settle(1)
        assert panel.value < 50
        terminal.press("\x03")
        assert terminal.finish() != 0
    assert (panel.value, unit("ActiveState"), read("Brightness")) == (200, "active", 200)


def test_doctor_and_selftest_pass_until_the_bus_fails(panel):
    checks = doctor()
    assert {status for status, _ in checks.values()} == {"ok", "skipped"}, checks
    assert {checks[name][0] for name in ("device", "boot level", "permissions", "keys")} == {"ok"}
    assert "mA" not in run("wledctl", "selftest")
    values = panel.news()
    assert {1, 255} < set(values) and values[-1] == 200

    set_parameters(failing=errno.EIO)
    assert "Input/output error" in refused("wledctl", "selftest")
    refused("wledctl", "set", "9")
    assert doctor()["service"] == ("problem", "no write gets through to panel")
