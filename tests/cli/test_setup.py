"""wledctl setup on a config of its own. Real pins and systemd are in tests/vm/bringup."""

import json
import os
import resource
import subprocess
import tomllib

import pytest

from tests.support.configs import CHECKOUT, toml, write_config
from tests.support.datasheets import CASES
from tests.support.terminal import Terminal
from wled_daemon._config.backlight_table import BACKLIGHT_KEYS

PANEL = ("--chip", "AAT3104-1", "--line", "GPIO17")
OLD = "# Mine.\n" + toml(old={"chip": "AAT3132", "line": "GPIO5"})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "config.toml"


def command(path, *flags):
    return ["wledctl", "setup", "--config", path, "--no-check", *flags]


def setup(path, *flags, **options):
    return subprocess.run(
        command(path, *flags), stdin=subprocess.DEVNULL, capture_output=True, text=True, **options
    )


def written(path):
    return tomllib.loads(path.read_text())["backlight"]


def assert_refused(result, *parts):
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert all(part in line for part in parts), line


@pytest.mark.parametrize("case", {it.chip: it for it in CASES}.values(), ids=lambda it: it.id)
def test_every_chip_can_be_set_up_with_flags(tmp_path, case):
    path = write_config(tmp_path, "")
    flags = [
        f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
        for key, value in case.table().items()
    ]
    assert setup(path, *flags).returncode == 0
    assert written(path) == {"panel": case.table()}


def test_the_daemon_runs_what_was_written(tmp_path, path, start_daemon):
    flags = ("--chip", "aat3104ijq-1-t1", "--line", "17", "--max-current-ma", "20.5")
    result = setup(path, *flags, "--name", "lcd")
    assert f"wled-daemon --config {path}" in result.stdout
    light = start_daemon(path.read_text(), "--simulate").light("lcd")
    assert (light["Chip"], light["Levels"][-1]) == ("AAT3104-1", 20)


def test_the_keys_for_panels_that_start_the_same_each_day(path):
    assert setup(path, *PANEL, "--no-restore", "--min-current-ma", "3").returncode == 0
    keys = written(path)["panel"]
    assert (keys["restore"], keys["min_current_ma"]) == (False, 3)


def test_every_key_of_a_backlight_has_a_flag():
    text = subprocess.check_output(["wledctl", "setup", "--help"], text=True)
    flags = {word.removeprefix("--no-").removeprefix("--") for word in text.split() if "--" in word}
    assert {key.replace("_", "-") for key in BACKLIGHT_KEYS} <= flags


def test_text_stays_text(path):
    line = 'a" #\\n[keys] µ\\'
    assert setup(path, "--chip", "AAT3104-1", "--line", line).returncode == 0
    assert tomllib.loads(path.read_text()) == {
        "backlight": {"panel": {"chip": "AAT3104-1", "line": line}}
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "needs --chip or --kernel-device, and has no terminal"),
        (("--chip", "AAT3104-1"), "needs --line"),
        (("--chip", "AAT3103-4"), "needs --pwm"),
        (("--chip", "AAT1231", "--line", "5"), "needs --sel low, --sel high or --sel-line"),
        (("--chip", "OCP8178", "--line", "9"), "needs --ballast-ohms"),
        (("--chip", "AAT3140-1"), "did you mean 'AAT3104-1'?"),
        ((*PANEL, "--sel", "low"), "--sel: the AAT3104-1 has no use"),
        ((*PANEL, "--loopback", "17"), "--loopback: GPIO17 is already used by --line"),
        ((*PANEL, "--max-current-ma", "0.1"), "--max-current-ma: 0.1 mA is below the lowest"),
        ((*PANEL, "--max-current-ma", "nan"), "--max-current-ma: must be a number"),
        ((*PANEL, "--name", "a]\n[b"), "--name: a name has"),
        ((*PANEL, "--loopback", 'x"\nsub = true'), "--loopback: must be one line"),
        ((*PANEL, "--loopback", os.fsdecode(b"\xff")), "--loopback: must be one line"),
    ],
)
def test_bad_flags_are_refused_and_change_nothing(tmp_path, path, flags, message):
    path.write_text(OLD)
    assert_refused(setup(path, "--force", *flags), message)
    assert path.read_text() == OLD
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("old", [OLD, "[keys]\nenabled = false\n", "not TOML"])
def test_settings_are_replaced_only_with_force_and_every_backup_is_kept(tmp_path, path, old):
    path.write_text(old)
    assert_refused(setup(path, *PANEL), "has settings already", "--force")
    assert path.read_text() == old

    assert "config.toml.bak-1" in setup(path, *PANEL, "--force", "--quiet").stderr
    second = path.read_text()
    assert "config.toml.bak-2" in setup(path, *PANEL, "--force", "--name", "lcd").stderr
    assert [file.read_text() for file in sorted(tmp_path.glob("*.bak-*"))] == [old, second]
    assert list(written(path)) == ["lcd"]


def test_the_shipped_config_is_simply_replaced(tmp_path, path):
    path.write_text((CHECKOUT / "config/config.toml").read_text())
    assert setup(path, *PANEL).returncode == 0
    assert list(written(path)) == ["panel"]
    assert list(tmp_path.iterdir()) == [path]


def test_the_same_settings_leave_the_file_and_its_comments_alone(path):
    path.write_text(OLD)
    result = setup(path, "--chip", "aat3132", "--line", "5", "--name", "old")
    assert (result.returncode, path.read_text()) == (0, OLD)
    assert "has these settings already" in result.stdout


def test_everyone_can_read_the_config_whatever_the_umask(tmp_path):
    path = tmp_path / "a/b/config.toml"
    assert setup(path, *PANEL, umask=0o077).returncode == 0
    modes = [part.stat().st_mode & 0o777 for part in (path, *path.parents[:2])]
    assert modes == [0o644, 0o755, 0o755]


def test_a_link_stays_a_link(tmp_path, path):
    path.symlink_to("real.toml")
    assert setup(path, *PANEL).returncode == 0
    assert path.is_symlink()
    assert list(written(tmp_path / "real.toml")) == ["panel"]


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        (["--restore"], {"restore": True}),
        (["-r"], {"restore": True}),
        (["--no-restore", "--zero-is-off"], {"restore": False, "zero_is_off": True}),
        (["-n12"], {"min_value": 12}),
        (["--min-value", "12"], {"min_value": 12}),
    ],
)
def test_a_flag_that_other_commands_have_too_means_the_key(tmp_path, wledctl, flags, keys):
    path = tmp_path / "new.toml"
    wledctl("-s", "set", "3")
    done = wledctl.daemon.bus.run(*command(path, "--kernel-device", "auto", *flags))
    assert (done.returncode, done.stderr) == (0, "")
    assert written(path) == {"panel": {"kernel_device": "auto", **keys}}
    assert wledctl("get") == "3"


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--max-brightness", "20"], "did you mean '--max-current-ma' or '--max-value'?"),
        (["--check"], "did you mean '--no-check'?"),
        (["--chip", "auto"], "--kernel-device auto"),
        (["--chip", "AAT3104-1", "--pin", "17"], "did you mean '--line'?"),
        (["--chip", "AAT3104-1", "--line", "17", "--loopback", "true"], "name of a GPIO line"),
    ],
)
def test_a_wrong_flag_is_pointed_to_the_right_one(path, flags, advice):
    done = setup(path, *flags)
    assert done.returncode and advice in done.stderr and not path.exists()


def test_a_write_that_fails_half_way_leaves_the_old_config(tmp_path, path):
    path.write_text(OLD)

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60, 60))

    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    result = setup(path, *PANEL, "--force", preexec_fn=limit_file_size, env=env)
    assert_refused(result, "cannot be written")
    assert path.read_text() == OLD
    assert list(tmp_path.iterdir()) == [path]


def test_a_folder_is_no_config(tmp_path):
    assert_refused(setup(tmp_path, *PANEL, "--force"), "not a regular file")


def test_a_line_that_does_not_exist_is_refused(path):
    flags = ("--config", path, "--chip", "AAT3104-1", "--line", "NO_SUCH_LINE")
    result = subprocess.run(["wledctl", "setup", *flags], capture_output=True, text=True)
    assert result.returncode == 1
    assert not path.exists()


def test_json_names_what_was_done(path):
    path.write_text(OLD)
    assert json.loads(setup(path, *PANEL, "--force", "--json").stdout) == {
        "config": str(path),
        "backup": f"{path}.bak-1",
        "started": False,
        "lights": [],
    }


def test_it_asks_for_what_is_missing_until_the_answer_is_good(path):
    with Terminal(*command(path)) as terminal:
        terminal.answer("Chip:", "AAT1321")
        terminal.expect("did you mean")
        terminal.answer("Chip:", "aat1231")
        terminal.answer("EN/SET", "")
        terminal.expect("required")
        terminal.answer("EN/SET", "GPIO17")
        terminal.answer("SEL is", "17")
        terminal.expect("already used")
        terminal.answer("SEL is", "High")
        terminal.answer("jumpered", "")
        terminal.answer("rating", "lots")
        terminal.expect("must be a number")
        terminal.answer("rating", "15")
        assert terminal.finish() == 0
    keys = {"chip": "AAT1231", "line": "GPIO17", "sel": "high", "max_current_ma": 15}
    assert written(path) == {"panel": keys}


def test_it_shows_the_basis_and_asks_for_the_resistor(path):
    with Terminal(*command(path, "--line", "9")) as terminal:
        terminal.expect("are inferred")
        terminal.answer("Chip:", "ocp8178")
        terminal.answer("resistor on FB", "0.00178")
        terminal.expect("check the value")
        terminal.answer("resistor on FB", "1.78")
        terminal.answer("jumpered", "")
        terminal.answer("rating", "")
        assert terminal.finish() == 0
    assert written(path)["panel"]["ballast_ohms"] == 1.78


def test_it_asks_nothing_when_the_flags_are_enough(path):
    with Terminal(*command(path, *PANEL)) as terminal:
        assert terminal.finish() == 0


def test_a_bad_flag_is_refused_before_any_question(path):
    with Terminal(*command(path, "--chip", "AAT3104-1", "--curve", "steep")) as terminal:
        assert terminal.finish() == 1
    assert terminal.text.startswith("wledctl: --curve: must be")


@pytest.mark.parametrize(("keys", "status"), [("y\n", 0), ("\n", 1), ("\x04", 1), ("\x03", 130)])
def test_it_asks_before_it_replaces_settings(path, keys, status):
    path.write_text(OLD)
    with Terminal(*command(path, *PANEL)) as terminal:
        terminal.expect("has settings already (for old)")
        terminal.press(keys)
        assert terminal.finish() == status
    assert list(written(path)) == ["old" if status else "panel"]


def test_it_warns_of_a_current_above_the_datasheets(path):
    result = setup(path, "--chip", "CAT4004", "--line", "17", "--rset-ohms", "392")
    assert result.returncode == 0
    assert result.stderr.startswith("Warning: --rset-ohms: 392 ohms give a full scale of")
