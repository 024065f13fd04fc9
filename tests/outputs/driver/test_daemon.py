"""The daemon with a simulated kernel backlight. tests/vm/display/ has real ones."""

import json
import time

import pytest

from tests.support.commands import assert_fails
from tests.support.configs import toml
from tests.support.service import CallError, wait_until

AUTO = {"kernel_device": "auto"}
CHIP = {"chip": "AAT3104-1", "line": "GPIO17"}


@pytest.fixture
def start(start_daemon):
    return lambda **keys: start_daemon(toml(panel=AUTO | keys), "--simulate")


def test_its_properties(start):
    light = start(min_value=12, max_value=200).light()
    assert light.SetPercent(50) == 89
    names = "Chip", "Current", "Verification", "MaxBrightness", "Realtime", "DecodedCurrent"
    assert [light[name] for name in names] == ["kernel", -1, "driver", 189, False, 100]
    assert light["Levels"] == [0, *range(12, 201)]


def test_currents_and_the_flash_are_not_supported(start):
    daemon = start()
    light = daemon.light()
    light.SetBrightness(180)
    for call in (lambda: light.SetCurrent(5), lambda: light.Flash(5)):
        with pytest.raises(CallError, match="NotSupported"):
            call()
    assert_fails(daemon.wledctl("set", "12mA"), 1, "give a level or a percent")
    assert light["DecodedCurrent"] == 180


def test_wledctl_prints_no_current(start):
    daemon = start()
    assert daemon.wledctl("set", "180").stdout == "panel: level 180 of 255 (70.59%)\n"
    info = daemon.wledctl("info").stdout
    assert "driver: " in info and "mA" not in info and "Real time" not in info
    assert "real-time" not in daemon.log


def test_info_shows_the_drivers_value(start):
    daemon = start(min_value=15)
    daemon.light().SetBrightness(15)
    assert "\n  Value:       29\n" in daemon.wledctl("info").stdout
    daemon.reload(toml(panel=CHIP))
    assert "Value" not in daemon.wledctl("info").stdout


def test_a_fade_makes_at_most_60_writes_a_second(start):
    light = start().light()
    light.SetBrightness(1)
    before, began = light["Pulses"], time.monotonic()
    light.Fade(255, 500)
    wait_until(lambda: light["DecodedCurrent"] == 255)
    assert 1 < light["Pulses"] - before <= 1 + 60 * (time.monotonic() - began)


def test_with_one_lit_value_dimming_does_nothing(start):
    light = start(max_value=1).light()
    writes = light["Pulses"]
    light.Dim()
    assert (light["Brightness"], light["Dimming"], light["Pulses"]) == (1, [], writes)
    light.Sleep()
    assert light["DecodedCurrent"] == 0


def test_the_drivers_value_is_saved_and_outlives_a_new_range(start):
    daemon = start()
    daemon.light().SetBrightness(180)
    daemon.stop()
    saved = json.loads(daemon.state_path.read_text())
    assert saved["lights"] == {
        "panel": {"driver_value": 180, "max_brightness": 255, "powered": True}
    }
    daemon.config_path.write_text(toml(panel=AUTO | {"min_value": 12}))
    assert daemon.start().light()["DecodedCurrent"] == 180


def test_a_saved_value_is_never_taken_for_a_current(start):
    daemon = start(default_percent=20)
    daemon.light().SetBrightness(2)
    for table, level in ((CHIP, 8), (AUTO, 127)):
        daemon.stop()
        daemon.config_path.write_text(toml(panel=table))
        light = daemon.start().light()
        assert light["Brightness"] == level
        light.SetBrightness(3)


def test_a_reload_between_a_chip_and_a_driver_keeps_the_percent(start):
    daemon = start()
    daemon.light().SetPercent(80)
    for table in (CHIP, AUTO):
        daemon.reload(toml(panel=table))
        assert daemon.light()["Percent"] == pytest.approx(80)


@pytest.mark.parametrize(("first", "second"), [(CHIP, AUTO), (AUTO, CHIP)])
def test_the_level_that_a_reload_has_converted_is_saved(start_daemon, first, second):
    daemon = start_daemon(toml(panel=first), "--simulate")
    daemon.light().SetPercent(80)
    daemon.reload(toml(panel=second))
    daemon.stop()
    assert daemon.start().light()["Percent"] == pytest.approx(80)


def test_a_value_keeps_its_share_of_another_max_brightness(start):
    """The simulated device's max_brightness is its max_value."""
    daemon = start()
    daemon.light().SetBrightness(200)
    daemon.light().Save()
    daemon.reload(toml(panel=AUTO | {"max_value": 65535}))
    assert daemon.light()["DecodedCurrent"] == 51400
    daemon.stop()
    light = start().light()
    assert (light["DecodedCurrent"], light.SetBrightness(3), light.Restore()) == (200, 3, 200)


def save_in_an_earlier_boot(folder, **entry):
    lights = {"panel": entry | {"powered": True}}
    (folder / "state").mkdir()
    (folder / "state/state.json").write_text(
        json.dumps({"format": 1, "boot_id": "earlier", "lights": lights})
    )


def test_a_value_with_no_maximum_is_taken_as_it_is_and_gets_one(start, tmp_path):
    save_in_an_earlier_boot(tmp_path, driver_value=200)
    daemon = start(max_value=400)
    assert daemon.light()["DecodedCurrent"] == 200
    daemon.stop()
    assert start().light()["DecodedCurrent"] in (127, 128)


@pytest.mark.parametrize(
    ("keys", "value"), [({}, 13), ({"min_value": 1}, 1), ({"max_value": 9}, 9)]
)
def test_without_min_value_a_boot_starts_at_5_percent_or_more(start, tmp_path, keys, value):
    save_in_an_earlier_boot(tmp_path, driver_value=1, max_brightness=255)
    daemon = start(**keys)
    assert daemon.light()["DecodedCurrent"] == value
    daemon.light().SetBrightness(2)
    daemon.stop()
    assert daemon.start().light()["DecodedCurrent"] == 2  # A restart is no boot.


def test_a_reload_to_a_range_that_the_device_lacks_is_refused(start):
    daemon = start()
    daemon.reload(toml(panel=AUTO | {"min_value": 300}))
    wait_until(lambda: "min_value: 300 is above the max_brightness" in daemon.log)
    assert daemon.light().SetBrightness(5) == 5


def test_a_missing_device_holds_up_no_other_light(start_daemon):
    missing = {"kernel_device": "no-such-device"}
    daemon = start_daemon(toml(panel=missing), "--wait")
    assert_fails(daemon.wledctl("get"), 1, "/sys/class/backlight has no no-such-device")
    daemon.stop()

    daemon = start_daemon(toml(panel=AUTO | {"min_value": 300}, keys=CHIP), "--wait", "--simulate")
    assert daemon.light("keys").SetBrightness(3) == 3
    assert_fails(daemon.wledctl("get"), 1, "waiting for a kernel backlight")
    status = [it for it in daemon.notifications if it.startswith("STATUS=")][-1]
    assert status.startswith("STATUS=Simulating keys (AAT3104-1); Waiting for a kernel backlight")
    daemon.reload(toml(panel=AUTO, keys=CHIP))
    assert (daemon.light()["Chip"], daemon.light("keys")["Brightness"]) == ("kernel", 3)
