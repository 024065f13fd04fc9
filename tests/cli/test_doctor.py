"""wledctl doctor on a private bus. Real pins, users and systemd are in tests/vm/bringup."""

import gzip
import json
import subprocess

import pytest

from tests.support.configs import toml, write_config
from tests.support.service import NAME
from wled_daemon._cli.doctor.desktop_checks import _headers_advice_for
from wled_daemon._hardware import rights

PANEL = {"chip": "AAT3104-1", "line": "NO_SUCH_LINE"}
CHECKS = {"config", "gpiod", "line", "permissions", "real time", "bus policy", "jumper", "service"}


def doctor(bus, path, kind="session"):
    """The findings by name."""
    result = bus.run("wledctl", "--bus", kind, "doctor", "--json", "--config", path)
    assert result.stderr == ""
    report = json.loads(result.stdout)
    checks = {check["name"]: check for check in report["checks"]}
    problems = [check for check in checks.values() if check["status"] == "problem"]
    assert all(problem["fix"] for problem in problems)
    assert result.returncode == bool(problems) == (not report["ok"])
    assert checks.keys() >= CHECKS
    return checks


def assert_problem(check, words):
    assert check["status"] == "problem"
    assert words in f"{check['message']}; {check['fix']}"


def test_a_healthy_daemon_gets_one_line_for_each_check_and_no_pulse(simulate):
    daemon = simulate()
    pulses = daemon.light()["Pulses"]
    result = daemon.wledctl("doctor", "--config", daemon.config_path)
    *lines, _, verdict = result.stdout.splitlines()
    assert (result.returncode, verdict) == (0, "No problems.")
    assert [line[9:21].strip() for line in lines] == list(doctor(daemon.bus, daemon.config_path))
    assert "simulating; panel: level 8 of 16" in result.stdout
    assert daemon.light()["Pulses"] == pulses


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "create it with 'wledctl setup'"),
        ("# Nothing.", "sudo wledctl setup"),
        ("[backlight", "not valid TOML"),
        (toml(panel=PANEL | {"max_curent_ma": 5}), "did you mean 'max_current_ma'?"),
    ],
)
def test_a_bad_config_is_named_and_the_other_checks_go_on(bus, tmp_path, text, words):
    path = tmp_path / "none.toml" if text is None else write_config(tmp_path, text)
    checks = doctor(bus, path)
    assert_problem(checks["config"], words)
    assert checks["line"]["status"] == "skipped"
    assert_problem(checks["service"], "not running")


def test_a_missing_pwm_device_is_a_problem(bus, tmp_path):
    path = write_config(tmp_path, toml(panel={"chip": "AAT3103-4", "pwm": "nowhere:0"}))
    checks = doctor(bus, path)
    assert_problem(checks["line"], "there is no PWM device 'nowhere'")
    assert checks["real time"]["status"] == "skipped"


def test_an_old_gpiod_is_a_problem(bus, tmp_path):
    (tmp_path / "gpiod.py").write_text("__version__ = '1.6.3'")
    bus.env["PYTHONPATH"] = str(tmp_path)
    checks = doctor(bus, write_config(tmp_path, toml(panel=PANEL)))
    assert_problem(checks["gpiod"], "older than 2.2")
    assert checks["line"]["status"] == "skipped"


def test_it_works_with_no_bus(bus, tmp_path):
    bus.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={tmp_path}/nothing"
    checks = doctor(bus, write_config(tmp_path, toml(panel=PANEL)), "system")
    assert checks["config"]["status"] == "ok"
    assert_problem(checks["bus policy"], "cannot connect to the system bus")


@pytest.mark.parametrize("edit", [{"max_current_ma": 10}, {"chip": "AAT3104-2"}])
def test_an_edit_is_a_problem_until_the_daemon_has_reloaded(simulate, edit):
    daemon = simulate()
    daemon.config_path.write_text(toml(panel=PANEL | edit))
    assert_problem(doctor(daemon.bus, daemon.config_path)["service"], "does not run what")
    daemon.reload()
    assert doctor(daemon.bus, daemon.config_path)["service"]["status"] == "ok"


def test_quiet_shows_only_what_is_wrong_and_text_stays_on_its_line(bus, tmp_path):
    result = bus.run("wledctl", "--bus", "session", "-q", "doctor", "--config", tmp_path / "a\nb")
    assert [line.split()[:2] for line in result.stdout.splitlines()] == [
        ["problem", "config"],
        ["problem", "service"],
    ]


def test_it_does_not_start_the_daemon_as_other_commands_do(bus, tmp_path):
    started, services = tmp_path / "started", tmp_path / "dbus-1/services"
    services.mkdir(parents=True)
    (services / f"{NAME}.service").write_text(
        f"[D-BUS Service]\nName={NAME}\nExec=/bin/sh -c 'touch {started}; exit 1'\n"
    )

    def on_such_a_bus(*words):
        command = ["dbus-run-session", "--", "wledctl", "--bus", "session", *words]
        subprocess.run(command, env=bus.env | {"XDG_DATA_HOME": str(tmp_path)}, capture_output=True)

    on_such_a_bus("doctor", "--config", write_config(tmp_path, toml(panel=PANEL)))
    assert not started.exists()
    on_such_a_bus("get")
    assert started.exists()


@pytest.mark.parametrize(
    ("release", "machine", "bits", "image", "words"),
    [
        ("6.12.8-current-sunxi", "armv7l", 32, "current-sunxi", "linux-headers-current-sunxi'"),
        ("6.6.5+rpt-rpi-v7", "armv7l", 32, "6.6.5+rpt-rpi-v7", "linux-headers-6.6.5+rpt-rpi-v7'"),
        ("6.6.5+rpt-rpi-v8", "aarch64", 32, "6.6.5+rpt-rpi-v8", "arm_64bit=0"),
        ("6.1.0-5-arm64", "aarch64", 64, "6.1.0-5-arm64-unsigned", "linux-headers-6.1.0-5-arm64'"),
        ("6.9.0", "x86_64", 64, "", "linux-headers-6.9.0'"),
    ],
)
def test_the_advice_on_kernel_headers(release, machine, bits, image, words):
    assert words in _headers_advice_for(release, machine, bits, image and f"linux-image-{image}")


@pytest.mark.parametrize(
    ("option", "runtime_us", "blamed"),
    [
        ("CONFIG_RT_GROUP_SCHED=y", 950_000, True),
        ("CONFIG_RT_GROUP_SCHED=y", -1, False),
        ("# CONFIG_RT_GROUP_SCHED is not set", 950_000, False),
        (None, 950_000, True),
    ],
)
def test_rt_group_scheduling_is_blamed_unless_it_is_ruled_out(tmp_path, option, runtime_us, blamed):
    (tmp_path / "proc/sys/kernel").mkdir(parents=True)
    (tmp_path / "proc/sys/kernel/sched_rt_runtime_us").write_text(f"{runtime_us}\n")
    if option:
        (tmp_path / "proc/config.gz").write_bytes(gzip.compress(f"#\n{option}\n".encode()))
    assert rights.groups_may_refuse(tmp_path) == blamed


def test_a_current_above_the_datasheets_is_a_warning(bus, tmp_path):
    path = write_config(tmp_path, toml(panel=PANEL | {"chip": "CAT4004", "rset_ohms": 392}))
    config = doctor(bus, path)["config"]
    assert config["status"] == "warning" and "rset_ohms: 392 ohms" in config["message"]
    assert config["fix"].startswith("check the value")
