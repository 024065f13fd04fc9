"""Automatic brightness in the real daemon. The VM has the tests with real devices."""

import json
import re
import signal
import time

import pytest
from gi.repository import GLib

from tests.support.configs import toml
from tests.support.manual import recipe
from tests.support.service import CallError, wait_until
from wled_daemon._cli.notify import ChangeFilter

PANEL = toml(panel={"chip": "AAT3104-1", "line": 17, "default_percent": 100})


def night(from_now_h, to_now_h, percent=20):
    start, end = (
        time.strftime("%H:%M", time.localtime(time.time() + 3600 * hours))
        for hours in (from_now_h, to_now_h)
    )
    return f'[night]\nfrom = "{start}"\nto = "{end}"\nmax_percent = {percent}\n'


def state(light):
    return light["DecodedCurrent"], light["Target"], light["Dimming"]


def test_dim_sleep_and_wake_need_no_table(start_daemon):
    light = start_daemon(PANEL, "--simulate").light()
    light.Dim()
    assert state(light) == (8, 16, ["idle"])
    light.Sleep()
    assert state(light) == (0, 16, ["sleep"])
    light.Wake()
    assert (*state(light), light["Lux"]) == (30, 16, [], -1)
    light.Sleep()
    assert light.Step(-1) == 15


def test_wledctl_says_why_the_light_is_low(wledctl):
    assert wledctl("sleep") == "panel: level 0 of 16 (off), target 8"
    assert "Dimming:     sleep" in wledctl("info")
    record = json.loads(wledctl("--json", "dim"))
    assert (record["dimming"], record["lux"]) == (["sleep"], -1)
    assert wledctl("-m", "wake") == "panel,backlight,8,47%,16"
    assert "Dimming" not in wledctl("info")


def test_the_idle_times_run_out_and_the_change_is_signalled(start_daemon, bus):
    signals = bus.signals("PropertiesChanged")
    config = PANEL + "[idle]\ndim_after_s = 0.5\noff_after_s = 1.5"
    light = start_daemon(config, "--simulate").light()
    wait_until(lambda: any("sleep" in it[2].get("Dimming", ()) for it in signals))
    wait_until(lambda: state(light) == (0, 16, ["idle", "sleep"]))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_dark_level_is_never_saved(start_daemon, number):
    daemon = start_daemon(PANEL, "--simulate")
    daemon.light().SetBrightness(11)
    daemon.light().Sleep()
    wait_until(daemon.state_path.exists)
    daemon.stop(number)
    assert state(daemon.start().light()) == (20, 11, [])


def test_a_daemon_that_starts_in_the_night_is_capped_from_its_first_write(start_daemon):
    light = start_daemon(PANEL + night(-1, 1), "--simulate").light()
    assert state(light) == (6, 16, ["night"])
    assert light["Statistics"]["writes"] == 1
    assert light.SetBrightness(9) == 9


def test_a_reload_changes_the_tables_and_keeps_what_it_can(start_daemon):
    daemon = start_daemon(PANEL + night(1, 2), "--simulate")
    light = daemon.light()
    pulses = light["Pulses"]
    daemon.reload(PANEL + "[idle]\ndim_after_s = 600\n[ambient]\nsensor = 'none'")
    assert (state(light), light["Pulses"]) == ((30, 16, []), pulses)

    daemon.reload(PANEL + night(-1, 1))
    wait_until(lambda: state(light) == (6, 16, ["night"]))
    light.SetBrightness(12)
    light.Sleep()
    daemon.reload(PANEL + "curve = 'perceptual'\n" + night(-1, 1, 10))
    assert state(light) == (0, 12, ["sleep"])


def test_a_table_governs_the_light_that_it_names(start_daemon):
    config = PANEL + toml(keys={"chip": "AAT3104-1", "line": 18}) + night(-1, 1) + "light = 'keys'"
    daemon = start_daemon(config, "--simulate")
    assert [daemon.light(name)["Dimming"] for name in ("panel", "keys")] == [[], ["night"]]


def test_a_missing_sensor_is_one_warning_and_leaves_the_level(start_daemon):
    daemon = start_daemon(PANEL + "[ambient]\nsensor = 'absent'", "--simulate")
    wait_until(lambda: "absent" in daemon.log)
    assert (*state(daemon.light()), daemon.light()["Lux"]) == (30, 16, [], -1)
    assert daemon.log.count("ambient:") == 1


def test_toggle_lights_a_sleeping_panel(wledctl):
    wledctl("sleep")
    assert wledctl("-m", "toggle") == "panel,backlight,8,47%,16"


def test_a_restore_puts_back_the_cap_that_a_script_has_lifted(start_daemon):
    light = start_daemon(PANEL + night(-1, 1), "--simulate").light()
    light.Save()
    light.SetBrightness(5)
    assert light.Restore() == 4
    assert state(light) == (6, 16, ["night"])


@pytest.mark.parametrize(("lux", "is_news"), [(100, True), (900, False)])
def test_a_level_that_the_sensor_chose_is_no_news_on_screen(lux, is_news):
    news, light = ChangeFilter(), {"Brightness": 8, "Target": 8, "Dimming": [], "Lux": 100}
    assert not news(light)
    assert not news(light | {"Target": 12, "Lux": lux})
    assert news(light | {"Target": 12, "Lux": lux, "Brightness": 12}) == is_news


@pytest.mark.parametrize("interrupt", ["stop", "reload"])
def test_a_dim_that_is_under_way_is_answered(start_daemon, interrupt):
    daemon, answers = start_daemon(PANEL, "--simulate"), []
    daemon.light().send(answers, "Dim")
    assert daemon.light()["Dimming"] == ["idle"]
    if interrupt == "stop":
        daemon.stop()
    else:
        daemon.reload(PANEL + "fade_ms = 1")
        assert state(daemon.light()) == (8, 16, ["idle"])
    assert wait_until(lambda: answers) == [None]


def test_no_wake_sets_the_chosen_level_and_nothing_else(start_daemon):
    daemon = start_daemon(PANEL + night(-1, 1), "--simulate")
    light = daemon.light()
    light.Sleep()
    assert (
        daemon.wledctl("set", "12", "--no-wake").stdout == "panel: level 0 of 16 (off), target 12\n"
    )
    light.Wake()
    daemon.wledctl("set", "+1", "--no-wake")
    assert state(light) == (6, 13, ["night"])
    light.SetPower(False)
    daemon.wledctl("set", "2", "--no-wake")
    assert state(light) == (0, 0, [])
    light.SetPower(True)
    assert state(light) == (2, 2, [])
    with pytest.raises(CallError, match="wake must be a boolean"):
        light.Adjust("level", 3, {"wake": GLib.Variant("u", 0)})


def test_wake_on_a_light_that_is_off_names_the_command_that_lights_it(wledctl):
    wledctl("off")
    done = wledctl.daemon.wledctl("wake")
    assert (done.returncode, done.stdout) == (0, "panel: level 0 of 16 (off)\n")
    assert "'wledctl on'" in done.stderr


def test_a_reload_with_a_bad_period_loses_nothing(start_daemon):
    daemon = start_daemon(PANEL + night(-1, 1), "--simulate")
    daemon.light().Dim()
    daemon.reload(PANEL + night(-1, 1) + "days = ['someday']")
    wait_until(lambda: "night.days: 'someday' is not a day" in daemon.log)
    assert state(daemon.light()) == (2, 16, ["idle", "night"])


def test_the_home_assistant_lights_commands_work_and_its_sensor_fails_with_the_daemon(wledctl):
    """Its commands as the recipe has them, without the ssh in front."""
    text = recipe("A Home Assistant light", "yaml")
    sensor, action = re.findall(r"ssh \S+ (.*)", text)
    on, off, set_level = re.findall(r'words: "(.*)"', text)

    def percent_after(words):
        bus = wledctl.daemon.bus
        bus.run("sh", "-c", action.replace("{{ words }}", words), check=True)
        return round(json.loads(bus.run("sh", "-c", sensor).stdout)["percent"])

    for before in ("wake", "off"):
        wledctl(before)
        assert (percent_after(off), percent_after(on)) == (0, 47)
    assert percent_after(re.sub("{{.*}}", "20.0", set_level)) == 20
    wledctl.daemon.stop()
    done = wledctl.daemon.bus.run("sh", "-c", sensor)
    assert (done.returncode, done.stdout) == (1, "")


def test_the_percent_of_the_cap_lifts_nothing_by_any_call(start_daemon):
    daemon = start_daemon(PANEL + night(-1, 1, 25), "--simulate")
    assert daemon.light().SetPercent(25) == 4
    assert daemon.wledctl("set", "25%").stdout == "panel: level 4 of 16 (20%, 6 mA)\n"
    daemon.wledctl("set", "100%", "--no-wake")
    assert state(daemon.light()) == (6, 16, ["night"])


@pytest.mark.parametrize(
    ("idle_s", "night_s", "dimming"),
    [(600, 0.2, "idle, sleep (by the night's off_after_s)"), (0.2, 600, "idle, sleep")],
)
def test_info_names_the_night_if_that_has_darkened_the_panel(
    start_daemon, idle_s, night_s, dimming
):
    tables = f"[idle]\noff_after_s = {idle_s}\n{night(-1, 1, 100)}off_after_s = {night_s}"
    daemon = start_daemon(PANEL + tables, "--simulate")
    wait_until(lambda: daemon.light()["SleepCause"])
    assert f"  Dimming:     {dimming}" in daemon.wledctl("info").stdout.splitlines()
