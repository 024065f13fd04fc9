"""A table's key `light` can list several lights. tests/vm/touch/ tests that with real devices."""

import pytest

from tests.support.configs import toml, write_config
from tests.support.service import wait_until
from wled_daemon._config.load import load_config
from wled_daemon._errors import ConfigError

CHIP = {"chip": "AAT3104-1", "default_percent": 100}
LIGHTS = toml(left=CHIP | {"line": 17}, right=CHIP | {"line": 18}, keypad=CHIP | {"line": 19})
NIGHT = '[night]\nfrom = "00:00"\nto = "24:00"\nmax_percent = 20\n'
BOTH = 'light = ["left", "right"]\n'


def each(daemon, name):
    return [daemon.light(light)[name] for light in ("left", "right", "keypad")]


def test_each_light_of_a_list_sleeps_and_keeps_its_own_level(start_daemon):
    daemon = start_daemon(f"{LIGHTS}[idle]\n{BOTH}off_after_s = 0.3", "--simulate")
    daemon.light("right").SetBrightness(5)
    wait_until(lambda: each(daemon, "DecodedCurrent") == [0, 0, 30])
    assert each(daemon, "Target") == [16, 5, 16]


def test_a_night_caps_each_light_of_its_list_and_a_request_lifts_only_its_own(start_daemon):
    daemon = start_daemon(LIGHTS + NIGHT + BOTH, "--simulate")
    assert each(daemon, "Brightness") == [4, 4, 16]
    daemon.light("right").SetBrightness(9)
    assert each(daemon, "Brightness") == [4, 9, 16]


def test_a_light_that_a_reload_takes_out_of_the_list_wakes(start_daemon):
    daemon = start_daemon(f"{LIGHTS}[idle]\n{BOTH}", "--simulate")
    for name in ("left", "right"):
        daemon.light(name).Sleep()
    daemon.reload(f'{LIGHTS}[idle]\nlight = ["left"]')
    wait_until(lambda: each(daemon, "Brightness") == [0, 16, 16])


@pytest.mark.parametrize("table", ["[idle]\n", "[keys]\n", "[ambient]\n", NIGHT])
@pytest.mark.parametrize(
    ("value", "error"),
    [
        ('["left", "rihgt"]', "there is no light 'rihgt'; did you mean 'right'?"),
        ('["right", "left", "right"]', "names 'right' twice"),
        ('["default", "left"]', "names 'left' twice"),
        ("[]", "is an empty list"),
        ('["left", 2]', 'must be one line of text in "quotes", not 2'),
        ('"left, right"', 'write several as a list, as in ["left", "right"]'),
    ],
)
def test_a_bad_list_is_refused_by_name(tmp_path, table, value, error):
    with pytest.raises(ConfigError) as refusal:
        load_config(write_config(tmp_path, f"{LIGHTS}{table}light = {value}"))
    assert ".light: " in str(refusal.value) and error in str(refusal.value)


def test_a_reload_with_a_bad_list_loses_nothing(start_daemon):
    daemon = start_daemon(LIGHTS + NIGHT + BOTH, "--simulate")
    daemon.light("right").Sleep()
    pulses = each(daemon, "Pulses")
    daemon.reload(LIGHTS + NIGHT + 'light = ["left", "left"]')
    wait_until(lambda: "night.light: names 'left' twice" in daemon.log)
    assert each(daemon, "Dimming") == [["night"], ["night", "sleep"], []]
    assert each(daemon, "Pulses") == pulses
