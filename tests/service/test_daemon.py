"""The process: start, refusals, reload, stop, and what it tells systemd."""

import os
import re
import signal
from pathlib import Path

import pytest

from tests.support.configs import toml, write_config
from tests.support.leaks import growth_kib
from tests.support.service import ROOT, CallError, wait_until

PANEL = {"chip": "AAT3104-1", "line": 17}
KEYS = {"chip": "AAT3132", "line": 4}


def assert_refused(done, status, *words):
    assert (done.returncode, len(done.stderr.splitlines())) == (status, 1), done.stderr
    for word in words:
        assert word in done.stderr


def policies(daemon):
    tasks = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    return [os.sched_getscheduler(int(task.name)) for task in tasks]


def test_a_bad_config_exits_78(bus, tmp_path):
    path = write_config(tmp_path, toml(panel=PANEL | {"chip": "AAT3140-1"}))
    for flag in ("--check", "--simulate"):
        assert_refused(bus.run("wled-daemon", flag, "--config", path), 78, "mean 'AAT3104-1'")
    assert_refused(bus.run("wled-daemon", "--config", tmp_path / "no\nne"), 78, r"no\nne", "setup")


def test_bad_usage_exits_2(bus):
    assert bus.run("wled-daemon", "--bus", "tram").returncode == 2


def test_a_missing_line_is_never_simulated(bus, tmp_path):
    path = write_config(tmp_path, toml(panel=PANEL | {"line": "NO_SUCH_LINE"}))
    assert_refused(bus.run("wled-daemon", "--bus", "session", "--config", path), 1, "gpio")


@pytest.mark.parametrize("kind", ["system", "session"])
def test_no_bus(bus, tmp_path, kind):
    path = write_config(tmp_path, toml(panel=PANEL))
    bus.env[f"DBUS_{kind.upper()}_BUS_ADDRESS"] = f"unix:path={tmp_path}/none"
    for command in (("wled-daemon", "--simulate", "--config", path), ("wledctl", "get")):
        assert_refused(bus.run(*command, "--bus", kind), 1, f"cannot connect to the {kind} bus")


def test_a_second_daemon_leaves_the_first_alone(simulate, bus, tmp_path):
    daemon = simulate("--trace", tmp_path / "t.vcd")
    trace = (tmp_path / "t.vcd").read_text()
    second = bus.run(*daemon.process.args)
    assert_refused(second, 1, "another wled-daemon", str(daemon.process.pid))
    assert (tmp_path / "t.vcd").read_text() == trace
    assert daemon.light().SetBrightness(3) == 3


def test_check_prints_the_ladders_without_a_bus(bus, tmp_path):
    path = write_config(tmp_path, toml(keys=KEYS | {"sub": True}))
    bus.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={tmp_path}/none"
    lines = bus.run("wled-daemon", "--check", "--config", path, check=True).stdout.splitlines()
    assert lines[0] == "keys: AAT3132, line GPIO4, linear curve"
    assert lines[10].startswith("keys_sub: ")
    assert lines[-1].split() == ["3", "30", "100.00"]


def test_check_prints_the_automatic_tables_in_words(bus, tmp_path):
    tables = """
        idle = {dim_after_s = 60, off_after_s = 90, swallow_touch = "dimmed", ignore = ["a\\"b"]}
        night = [
            {from = "00:00", to = "24:00", max_percent = 20},
            {from = "18:00", to = "08:00", days = ["sat", "fri"], off_after_s = 15},
        ]
        ambient = {curve = [[10, 20], [1000, 100]]}
    """
    path = write_config(tmp_path, tables + toml(panel=PANEL))
    text = bus.run("wled-daemon", "--check", "--config", path, check=True).stdout
    lines = text.splitlines()[19:]
    assert lines.pop(5) == "  it is running, and never ends"
    assert re.search(
        r"begins on (Fri|Satur)day .* 18:00|ends on (Satur|Sun)day .* 08:00", lines.pop(7)
    )
    assert lines == [
        "idle: panel dims to 30% of its level after 60 s and goes dark after 90 s without activity",
        "  a touch on the dimmed or dark panel wakes it, and presses nothing",
        "  input does not count from 'a\"b'",
        "night: panel shows at most 20%",
        "  every day, from 00:00 to 24:00",
        "night: panel goes dark after 15 s without activity",
        "  on Friday, Saturday, from 18:00 to 08:00 the next day",
        "ambient: panel follows the light sensor",
        "  20% at 10 lux, 100% at 1000 lux",
    ]


def test_without_a_backlight_it_waits_for_a_reload(start_daemon):
    daemon = start_daemon("# nothing yet\n", "--simulate")
    assert "wledctl setup" in daemon.log
    assert_refused(daemon.wledctl("get"), 1, "wledctl setup")
    daemon.reload(toml(panel=PANEL))
    assert daemon.light()["DecodedCurrent"] == 14


def test_realtime_says_what_the_emitter_got(simulate):
    daemon = simulate()
    assert policies(daemon).count(os.SCHED_FIFO) == daemon.light()["Realtime"]


def test_without_permission_for_real_time_it_warns_once_and_works(start_daemon):
    prefix = ["prlimit", "--rtprio=0"]
    if os.geteuid() == 0:
        prefix += ["setpriv", "--bounding-set=-sys_nice"]
    daemon = start_daemon(toml(panel=PANEL), "--simulate", prefix=prefix)
    daemon.reload()
    light = daemon.light()
    assert (light.SetBrightness(2), light["DecodedCurrent"], light["Realtime"]) == (2, 2, False)
    assert daemon.log.count("real-time") == 1
    assert os.SCHED_FIFO not in policies(daemon)


def test_systemd_hears_of_the_status_the_watchdog_and_the_stop(start_daemon):
    daemon = start_daemon(toml(panel=PANEL), "--simulate", env={"WATCHDOG_USEC": "60000"})
    assert "STATUS=Simulating panel (AAT3104-1)" in daemon.notifications
    for _ in range(3):
        daemon.wait_for("WATCHDOG=1")
    assert daemon.stop() == 0
    assert "STOPPING=1" in daemon.notifications


def test_a_lost_bus_ends_the_daemon_with_its_level_saved(simulate, bus):
    daemon = simulate()
    daemon.light().SetBrightness(3)
    bus.process.terminate()
    assert daemon.process.wait(60) == 1
    assert daemon.log.splitlines()[-1] == "wled-daemon: the session bus has gone away; exiting"
    assert '"current_ma": 4.0' in daemon.state_path.read_text()


def test_a_reload_touches_only_what_changed(start_daemon, bus):
    daemon = start_daemon(toml(panel=PANEL, keys=KEYS, old=PANEL | {"line": 5}), "--simulate")
    panel, keys = daemon.light("panel"), daemon.light("keys")
    panel.SetCurrent(28)
    keys.SetBrightness(2)
    untouched = keys["Pulses"], keys["Statistics"]
    added, removed, changed = map(
        bus.signals, ("InterfacesAdded", "InterfacesRemoved", "PropertiesChanged")
    )

    daemon.reload(toml(keys=KEYS, panel=PANEL | {"max_current_ma": 20}, new=PANEL | {"line": 6}))
    assert (keys["Pulses"], keys["Statistics"]) == untouched
    assert (panel["MaxBrightness"], panel["DecodedCurrent"]) == (11, 20)
    assert daemon.light("new")["DecodedCurrent"] == 14
    with pytest.raises(CallError):
        daemon.light("old")["Brightness"]

    wait_until(lambda: added and removed and len(changed) == 2)
    assert [it[1] for it in added + removed] == [f"{ROOT}/new", f"{ROOT}/old"]
    news = {path: (values["Name"], values["MaxBrightness"]) for path, _, values, _ in changed}
    assert news == {f"{ROOT}/panel": ("panel", 11), f"{ROOT}/default": ("keys", 7)}

    daemon.reload(toml(panel=PANEL))
    assert panel["DecodedCurrent"] == 28


def test_a_bad_new_config_is_refused_and_the_old_one_runs_on(simulate):
    daemon = simulate()
    pulses = daemon.light()["Pulses"]
    daemon.reload(toml(panel=PANEL | {"max_curent_ma": 5}))
    wait_until(lambda: "reload refused" in daemon.log)
    assert "did you mean 'max_current_ma'" in daemon.log
    assert daemon.light()["Pulses"] == pulses
    assert daemon.light().SetBrightness(16) == 16


def test_a_reload_does_not_end_the_rest_of_the_flash(simulate):
    keys = {"chip": "AAT2803", "flash_line": 22, "flash_max_ms": 5000}
    daemon = simulate(**keys)
    daemon.light().send([], "Flash", 5000)
    assert daemon.light()["Powered"]  # So the flash has begun.
    daemon.reload(toml(panel=PANEL | keys | {"fade_ms": 1}))
    with pytest.raises(CallError, match="resting"):
        daemon.light().Flash(1)


def test_calls_during_reloads_are_all_answered(simulate):
    daemon, answers = simulate(), []
    for turn in range(20):
        daemon.config_path.write_text(toml(panel=PANEL | {"fade_ms": turn}))
        daemon.process.send_signal(signal.SIGHUP)
        for level in (3, 4, 5):
            daemon.light().send(answers, "SetBrightness", level)
        daemon.wait_for("READY=1")
    wait_until(lambda: len(answers) == 60)
    assert set(answers) <= {3, 4, 5}
    assert daemon.light()["DecodedCurrent"] == 8


def test_calls_leave_no_memory_behind(simulate):
    """A leaked invocation is about 2 KiB, so this many would show twenty times over."""
    assert growth_kib(simulate(), 10_000) < 1024


def reload_command(daemon):
    return daemon.bus.run(
        "env", f"RUNTIME_DIRECTORY={daemon.bus.folder}", "wled-daemon", "--reload"
    )


def test_the_reload_command_has_the_daemons_verdict(start_daemon, bus):
    daemon = start_daemon(
        toml(panel=PANEL), "--simulate", env={"RUNTIME_DIRECTORY": str(bus.folder)}
    )
    daemon.config_path.write_text(toml(panel=PANEL | {"max_current_ma": 10}))
    assert (reload_command(daemon).returncode, daemon.light()["Levels"][-1]) == (0, 10)
    daemon.config_path.write_text(toml(panel=PANEL | {"curve": "cubic"}))
    assert_refused(reload_command(daemon), 1, "reload refused", "backlight.panel.curve")
    daemon.stop()
    assert_refused(reload_command(daemon), 1, "no daemon listens")


def test_with_wait_a_missing_line_is_every_callers_error_until_a_reload(start_daemon):
    daemon = start_daemon(toml(panel=PANEL | {"line": "NO_SUCH_LINE"}), "--wait")
    assert any(it.startswith("STATUS=Waiting for the pins: ") for it in daemon.notifications)
    with pytest.raises(CallError, match=r"Error\.Unavailable: .*NO_SUCH_LINE"):
        daemon.light("panel").SetBrightness(1)
    for command in ("get", "list"):
        assert_refused(daemon.wledctl(command), 1, "waiting for the pins", "NO_SUCH_LINE")
    daemon.reload("[backlight")
    assert_refused(daemon.wledctl("get"), 1, "NO_SUCH_LINE")
    daemon.reload("")
    assert_refused(daemon.wledctl("get"), 1, "has no backlight")
    assert daemon.stop() == 0


def test_with_wait_it_joins_each_bus_that_comes_and_leaves_the_chip_alone(start_daemon, bus):
    bus.stop()
    daemon = start_daemon(toml(panel=PANEL), "--simulate", "--wait")
    assert (
        "STATUS=Simulating panel (AAT3104-1); waiting for the session bus" in daemon.notifications
    )
    for writes, level in ((1, 8), (2, 3)):
        bus.start()
        daemon.wait_for("STATUS=Simulating panel (AAT3104-1)")
        light = daemon.light()
        assert (light["Statistics"]["writes"], light["Brightness"]) == (writes, level)
        light.SetBrightness(3)
        bus.stop()
    assert daemon.stop() == 0


def test_with_wait_a_bus_that_never_answers_holds_nothing_up(start_daemon, bus):
    bus.process.send_signal(signal.SIGSTOP)
    try:
        daemon = start_daemon(toml(panel=PANEL), "--simulate", "--wait")
    finally:
        bus.process.send_signal(signal.SIGCONT)
    daemon.wait_for("STATUS=Simulating panel (AAT3104-1)")
    assert daemon.light()["DecodedCurrent"] == 14
