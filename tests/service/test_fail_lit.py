"""What is lit when the daemon cannot run, with --simulate. tests/vm/lit/ judges by the pins."""

import json
import signal

import pytest

from tests.support.configs import CHECKOUT, toml
from tests.support.service import wait_until
from wled_daemon._config.salvage import still_names
from wled_daemon._service import last_run, main

OLD = '[backlight.panel]\nchip = "AAT3104-1"\nline = "GPIO17"\nloopback = 27\n'
TYPO = "[idle]\noff_after = 60\n"


@pytest.mark.parametrize(
    "text",
    [
        OLD + TYPO,
        OLD + "[[night]]\nfrom = 22:00\n",
        OLD + 'flash_line = "GPIO5"\n',
        OLD + 'line = "GPIO17"\n',
        OLD.replace("panel]", "lcd"),
        OLD.replace('"', ""),
        OLD.replace('"GPIO17"', "“gpio17” # Mine."),
        OLD.replace("line =", "lin ="),
        OLD.replace("chip =", "chip:"),
        OLD + "x = " + "[" * 900 + "\ny = " + "{a=" * 300 + "\n" + "a." * 400 + "b = ?",
        'backlight.a.chip = "AAT3104-1"\nbacklight.a.line = GPIO17\nbacklight.a.loopback = 27\n',
        '[backlight]\na = {chip = "AAT3104-1", line = "GPIO17", loopback = 27}\n?',
    ],
    ids=range(12),
)
def test_a_file_with_a_mistake_still_names_the_chip_and_its_lines(text):
    assert still_names(text, OLD, "panel")


@pytest.mark.parametrize(
    "text",
    [
        "",
        OLD.replace("GPIO17", "GPIO170"),
        OLD.replace("AAT3104-1", "AAT3104-2"),
        OLD.replace("loopback", "# loopback"),
        OLD.replace('"GPIO17"', '"GPIO4" # Was "GPIO17".'),
        OLD.replace('"GPIO17"', "27").replace("loopback = 27", 'loopback = "GPIO17"'),
        OLD.replace("line =", "flash_line ="),
        OLD.replace("GPIO17", "GPIO4") + '[idle]\nwake_line = "GPIO17"\n',
        OLD.replace("GPIO17", "GPIO4") + OLD.replace("AAT3104-1", "AW9364"),
        OLD + 'line = "GPIO4"\n',
        *(OLD + f"active_low = {it}\n" for it in ("true", "True", '"true"', "yes")),
    ],
    ids=range(14),
)
def test_a_file_that_has_moved_or_dropped_one_does_not(text):
    assert not still_names(text, OLD, "panel")


def test_an_inverted_line_must_still_be_inverted():
    old = OLD + "active_low = true\n"
    assert still_names(old.replace("active_low", "activ_low"), old, "panel")
    assert not still_names(OLD, old, "panel")


@pytest.fixture
def run_again(bus, tmp_path):
    """Runs wled-daemon to its end on the folders of `service`, and returns its status and log."""
    bus.env["RUNTIME_DIRECTORY"] = str(bus.folder)
    (tmp_path / "state").mkdir()

    def run(*flags):
        folders = "--config", tmp_path / "config.toml", "--state-dir", tmp_path / "state"
        done = bus.run("wled-daemon", "--simulate", "--bus", "session", *folders, *flags)
        assert "Traceback" not in done.stderr
        return done.returncode, done.stderr

    return run


@pytest.fixture
def service(run_again, start_daemon):
    return lambda config: start_daemon(config, "--simulate", "--wait")


def reboot(daemon):
    daemon.stop()
    for name in (last_run.CONFIG_NAME, "dimmed"):
        (daemon.bus.folder / name).unlink()


def test_a_bad_config_gets_the_saved_level_under_the_nights_cap(service, run_again):
    night = '[[night]]\nlight = "b"\nfrom = "00:00"\nto = "24:00"\nmax_percent = 20\n'
    config = OLD + toml(b={"kernel_device": "auto", "on_exit": "off"}) + night
    daemon = service(config)
    daemon.light().SetBrightness(11)
    reboot(daemon)
    daemon.config_path.write_text(config + TYPO)
    status, log = run_again("--wait")
    assert status == 78 and "off_after" in log.splitlines()[0]
    assert "panel: AAT3104-1 at level 11 of 16, by the settings that it last ran with" in log
    assert "b: kernel at level 51 of 255, by the settings" in log
    for flags in ((), ("--wait", "--check")):
        assert run_again(*flags) == (78, log.splitlines(keepends=True)[0])


def test_a_chip_file_is_kept_with_the_config(service, run_again, tmp_path):
    chip = tmp_path / "chips/mine.toml"
    chip.parent.mkdir()
    text = (CHECKOUT / "wled_daemon/_chips/data/aw9364.toml").read_text()
    chip.write_text(text.replace('"AW9364"', '"MINE"'))
    reboot(service(toml(panel={"chip": "MINE", "line": 17})))
    chip.write_text("formt = 1")
    assert "panel: MINE at level 8 of 16" in run_again("--wait")[1]


def test_a_refused_reload_is_not_kept(service):
    daemon = service(OLD)
    daemon.reload(OLD + "[idle]\n")
    daemon.reload(OLD + TYPO)
    daemon.stop()
    assert last_run.read(daemon.state_path.parent).files.text == OLD + "[idle]\n"


@pytest.mark.parametrize(
    "damage", [None, "", "[]", '{"format": 2}', '{"format": 1, "chips": {"a": 1}, "config": 5}']
)
def test_with_no_usable_copy_nothing_is_driven(run_again, tmp_path, damage):
    (tmp_path / "config.toml").write_text(OLD + TYPO)
    if damage is not None:
        (tmp_path / "state" / last_run.CONFIG_NAME).write_text(damage)
    status, log = run_again("--wait")
    assert (status, "cannot be used" in log) == (78, damage is not None)
    assert "no light is driven" in log


def test_the_sample_of_format_1_opens_whole():
    files, config = last_run.read(CHECKOUT / "tests/data/written-by-0.4.0")
    assert (config.chips[0].model, config.night[0].max_percent) == ("EXAMPLE3", 20)
    assert json.loads(last_run.files_as_json(files)) == json.loads(
        (CHECKOUT / "tests/data/written-by-0.4.0" / last_run.CONFIG_NAME).read_text()
    )


@pytest.mark.parametrize(
    ("calls", "relit"),
    [
        (["dim"], True),
        (["sleep"], True),
        (["off", "on", "sleep"], True),
        (["sleep", "wake"], False),
        (["sleep", "off"], False),
        ([], False),
    ],
)
def test_after_a_crash_only_a_dimmed_light_is_written(service, run_again, calls, relit):
    daemon = service(OLD)
    daemon.light().SetBrightness(11)
    wait_until(lambda: daemon.state_path.exists() and "20" in daemon.state_path.read_text())
    for call in calls:
        daemon.wledctl(call)
    daemon.stop(signal.SIGKILL)
    daemon.config_path.write_text("?")
    status, log = run_again("--relight")
    assert (status, "at level 11 of 16" in log) == (0, relit)
    assert run_again("--relight") == (0, "")


def test_with_a_bad_config_systemd_backlight_is_still_kept_away(service, backlight_class, bus):
    daemon = service(toml(panel={"kernel_device": "lcd"}))
    daemon.stop()
    daemon.config_path.write_text("?")
    for name in ("lcd", "other"):
        backlight_class.add(name, 255)

    def drives(device):
        words = ["--config", str(daemon.config_path), "--drives", device]
        return main._drives(main._parser().parse_args(words), bus.folder)

    assert (drives("lcd"), drives("other")) == (True, False)


def test_a_start_that_fails_with_no_light_ends_with_its_cause(run_again, bus, tmp_path):
    (tmp_path / "config.toml").write_text("")
    (bus.folder / "reload").mkdir()
    status, log = run_again("--wait")
    assert status == 1 and "reload cannot be made" in log
