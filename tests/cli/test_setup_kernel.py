"""wledctl setup for a kernel backlight, on plain files. tests/vm/display/ has real ones."""

import re
import signal
import subprocess
import sys
import tomllib

import pytest

from tests.cli.test_setup import assert_refused
from tests.support.configs import toml
from tests.support.terminal import Terminal

# wledctl on a made-up /sys, and with no gpiod. It prints what the panel shows during each trial,
# and does $TRIAL in place of the wait. With $SERVICE it takes the config for that of the service.
PROGRAM = """
import os, pathlib, signal, subprocess, sys, types
from wled_daemon._cli import main, unit
from wled_daemon._cli.setup import command, dimmest
from wled_daemon._linux import backlight_class, backlight_module

root = pathlib.Path(sys.argv.pop(1))
backlight_class.CLASS, backlight_module.SYSFS = root / "class", root / "ours"
sys.modules["gpiod"] = None
lcd = root / "class/lcd"

def moment(_):
    print("<", *((lcd / it).read_text().strip() for it in ("brightness", "bl_power")), ">")
    exec(os.environ["TRIAL"])
dimmest.time = types.SimpleNamespace(sleep=moment)

def systemctl(*words):
    print(f"<systemctl {words[0]}>")
    return subprocess.CompletedProcess(words, 0, "LoadState=loaded\\nActiveState=active", "")
if os.environ["SERVICE"]:
    unit.reads, unit._systemctl, os.geteuid = lambda _: True, systemctl, lambda: 0
    unit.find = lambda: unit.ServiceUnit({"ActiveState": "active"})
sys.exit(main.main())
"""


class Computer:
    def __init__(self, backlight_class, path, bus_env):
        self.add = backlight_class.add
        self.lcd = self.add("lcd", 255)
        self.path = path
        self.env = bus_env | {"TRIAL": "", "SERVICE": ""}
        self._command = [sys.executable, "-c", PROGRAM, backlight_class.root]
        self._command += ["setup", "--config", path]

    def setup(self, *flags):
        options = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True}
        return subprocess.run([*self._command, *flags], env=self.env, **options)

    def terminal(self, *flags):
        return Terminal(*self._command, *flags, env=self.env)

    @property
    def written(self):
        return tomllib.loads(self.path.read_text())["backlight"]["panel"]

    @property
    def shown(self):
        return tuple(int((self.lcd / it).read_text()) for it in ("brightness", "bl_power"))

    def show(self, brightness, bl_power=0):
        (self.lcd / "brightness").write_text(str(brightness))
        (self.lcd / "bl_power").write_text(str(bl_power))


@pytest.fixture
def computer(backlight_class, tmp_path, bus):
    return Computer(backlight_class, tmp_path / "config.toml", bus.env)


def begin_trials(terminal):
    terminal.answer("Use it, rather than a chip", "")
    terminal.answer("by eye?", "")


def look(computer, terminal, readable_from):
    """Answers each trial, and returns their values."""
    values = []
    for _ in range(4):
        terminal.expect("readable at ")
        terminal.expect("repeat]")
        values.append(int(re.findall("readable at ([0-9]+)", terminal.text)[-1]))
        assert f"< {values[-1]} 0 >" in terminal.text and computer.shown == (128, 0)
        terminal.press("y\n" if values[-1] >= readable_from else "n\n")
    return values


def test_flags_write_the_table_and_ask_nothing(computer):
    flags = "--kernel-device", "auto", "--min-value", "12", "--max-value=200", "--no-zero-is-off"
    with computer.terminal(*flags, "-n3") as terminal:
        assert terminal.finish() == 0
    assert "lcd is lit at the values 12 to 200." in terminal.text
    keys = {"kernel_device": "auto", "min_value": 12, "max_value": 200, "zero_is_off": False}
    assert computer.path.read_text().endswith(toml(panel=keys))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--kernel-device lsd", "--kernel-device: .* has no lsd, but it has lcd"),
        ("--kernel-device /sys/class/backlight/lcd", '--kernel-device: .* no slash, as in "lcd"'),
        ("--kernel-device auto --min-value 256", "--min-value: 256 is above the max_brightness"),
        ("--kernel-device lcd --min-value 9 --max-value 8", "--min-value: 9 is above --max-value"),
        ("--kernel-device auto --line 17", "--line is for a chip"),
        ("--chip AAT3104-1 --line 17 --max-value 9", ".* need --kernel-device"),
    ],
)
def test_mistakes_are_named_by_their_flags(computer, flags, message):
    result = computer.setup(*flags.split())
    assert_refused(result)
    assert re.match(f"wledctl: {message}", result.stderr) and not computer.path.exists()


def test_the_long_form_of_n_is_still_accepted_for_a_chip(computer):
    result = computer.setup("--min-value=2", "--chip", "AW9364", "--line", "17", "--no-check")
    assert "--min-value does nothing for a chip" in result.stderr
    assert computer.written == {"chip": "AW9364", "line": "17"}


def test_the_device_may_be_on_another_machine(computer):
    assert computer.setup("--kernel-device", "10-0045", "--no-check").returncode == 0
    assert computer.written == {"kernel_device": "10-0045"}


def test_the_dimmest_value_is_found_by_eye_on_a_panel_that_was_dark(computer):
    computer.add("panel", 16, ours=True)
    computer.show(0, bl_power=4)
    with computer.terminal() as terminal:
        begin_trials(terminal)
        terminal.answer("repeat]", "r")
        look(computer, terminal, readable_from=12)
        assert terminal.finish() == 0
    assert computer.written == {"kernel_device": "auto", "min_value": 13}
    assert computer.shown == (0, 4)


@pytest.mark.parametrize(
    ("trial", "keys", "status"),
    [
        ("", "\x03", 130),
        ("", "\x04", 1),
        *((f"signal.raise_signal({it})", "", 128 + it) for it in (2, 15, signal.SIGHUP.value)),
        ("raise dimmest.HardwareError('gone')", "", 1),
    ],
)
def test_however_it_ends_the_old_value_is_back(computer, trial, keys, status):
    computer.show(77)
    computer.env["TRIAL"] = trial
    with computer.terminal() as terminal:
        begin_trials(terminal)
        terminal.expect("repeat]" if keys else " 0 >")
        terminal.press(keys)
        assert terminal.finish() == status
    assert computer.shown == (77, 0) and not computer.path.exists()


def test_a_value_that_another_program_overrules_is_not_judged(computer):
    computer.env["TRIAL"] = "(lcd / 'brightness').write_text('30')"
    with computer.terminal() as terminal:
        begin_trials(terminal)
        assert terminal.finish() == 0
    assert "has changed 19 to 30" in terminal.text and "readable at" not in terminal.text
    assert (computer.written, computer.shown) == ({"kernel_device": "auto"}, (255, 0))


def test_the_service_is_stopped_for_the_trials_and_runs_again_after_ctrl_c(computer):
    computer.path.write_text(toml(panel={"kernel_device": "auto", "min_value": 50}))
    computer.env["SERVICE"] = "yes"
    with computer.terminal() as terminal:
        begin_trials(terminal)
        terminal.expect("repeat]")
        terminal.press("\x03")
        assert terminal.finish() == 130
    steps = ["systemctl stop", " 19 0 ", "systemctl reset-failed", "systemctl restart"]
    assert re.findall("<(.*?)>", terminal.text) == steps


def test_several_are_listed_and_a_switch_has_no_dimmest_value(computer):
    computer.add("switch", 1)
    with computer.terminal() as terminal:
        terminal.answer("1  lcd\n  2  switch\nWhich one", "3")
        terminal.answer("from 1 to 2", "2")
        assert terminal.finish() == 0
    assert "dimming does nothing" in terminal.text
    assert computer.written == {"kernel_device": "switch"}


def test_a_chip_is_the_alternative(computer):
    with computer.terminal() as terminal:
        terminal.answer("Use it, rather than a chip", "no")
        terminal.expect("Chip:")


@pytest.mark.parametrize(("first", "words"), [("", ""), ("keys", " -d panel")])
def test_the_last_line_works_outside_the_group_video(computer, start_daemon, first, words):
    lights = {first: {"chip": "AAT3104-1", "line": 17}} if first else {}
    start_daemon(toml(**lights, panel={"kernel_device": "auto"}), "--simulate")
    computer.env["SERVICE"] = "yes"
    last = computer.setup("--kernel-device", "auto").stdout.splitlines()[-1]
    assert last.startswith(f"Try 'sudo wledctl{words} set 30%'.")


def test_the_last_line_suggests_no_percent_for_an_on_off_light(computer, start_daemon):
    start_daemon(toml(panel={"kernel_device": "auto", "max_value": 1}), "--simulate")
    computer.env["SERVICE"] = "yes"
    last = computer.setup("--kernel-device", "auto", "--max-value", "1").stdout.splitlines()[-1]
    assert last.startswith("Try 'sudo wledctl off; sleep 2; sudo wledctl on'.")
