"""`kernel_device` in the config, and the device and levels that it comes to."""

from itertools import pairwise

import pytest

from tests.support.configs import toml, write_config
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import KernelConfig
from wled_daemon._errors import ConfigError, HardwareError
from wled_daemon._outputs.driver.finding import find
from wled_daemon._outputs.driver.levels import driver_levels
from wled_daemon._outputs.driver.search import Search, drives
from wled_daemon._service.check import describe

AUTO = {"kernel_device": "auto"}


@pytest.fixture
def load(tmp_path):
    return lambda **tables: load_config(write_config(tmp_path, toml(**tables)))


def test_every_key_that_applies(load):
    keys = {"kernel_device": "10-0045", "min_value": 12, "max_value": 200, "curve": "perceptual"}
    keys |= {"default_percent": 20, "restore": False, "fade_ms": 9, "on_exit": "off"}
    (backlight,) = load(panel=keys | {"zero_is_off": False}).backlights
    assert backlight == (("panel", "10-0045", 12, 200), "perceptual", 20, 9, "off", False, False)
    assert load(panel={"kernel_device": "Auto"}).kernel_devices == [("panel", None, None, None)]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"kernel_device": "/sys/class/backlight/4-0045/"}, 'no slash, as in "4-0045"'),
        ({"kernel_device": "../../leds/x"}, "no slash"),
        ({"kernel_device": ".."}, "a name in /sys/class/backlight"),
        ({"kernel_device": "x" * 256}, "a name in /sys/class/backlight"),
        ({"kernel_device": True}, "kernel_device: must be the name of a device"),
        (AUTO | {"min_value": 0}, "min_value: must be a number from 1"),
        (AUTO | {"min_value": 1.5}, "min_value: must be a whole number"),
        (AUTO | {"min_value": 9, "max_value": 8}, "min_value: 9 is above max_value, which is 8"),
        (AUTO | {"chip": "AW9364"}, "chip: is for a chip"),
        (AUTO | {"line": "GPIO17"}, "line: is for a chip"),
        (AUTO | {"max_current_ma": 20}, "which takes min_value, max_value"),
        ({"chip": "AW9364", "line": 17, "min_value": 3}, "min_value: the AW9364 has no use"),
        ({"min_value": 3}, "chip: is required, or kernel_device"),
    ],
)
def test_a_mistake_names_its_cause(load, keys, words):
    with pytest.raises(ConfigError) as error:
        load(panel=keys)
    assert words in str(error.value)


def test_two_lights_cannot_have_one_device(load):
    named = {"kernel_device": "a"}
    with pytest.raises(ConfigError, match=r"a is already used by backlight\.one"):
        load(one=named, two=named)
    with pytest.raises(ConfigError, match="name each device"):
        load(one=named, two=AUTO)


def driver_values(*arguments):
    return driver_levels(*arguments).values


def test_levels_are_the_drivers_own_values():
    assert driver_values(KernelConfig("panel"), "d", 255) == tuple(range(256))
    assert driver_values(KernelConfig("panel"), "d", 1) == (0, 1)
    assert driver_values(KernelConfig("panel", None, 12, 14), "d", 255) == (0, 12, 13, 14)
    assert driver_values(KernelConfig("panel", None, 31), "d", 31) == (0, 31)


@pytest.mark.parametrize("highest", [267, 1023, 96_000, 2**31 - 1])
def test_a_wide_range_has_255_levels_and_a_fine_dim_end(highest):
    _, *values = driver_values(KernelConfig("panel", None, 12), "d", highest)
    steps = [b - a for a, b in pairwise(values)]
    assert (len(values), values[0], values[-1]) == (255, 12, highest)
    assert min(steps) >= 1 and max(steps) <= highest / 80
    assert max(steps[:10]) <= max(1, highest / 10_000)


def test_auto_takes_the_only_device_that_is_not_ours(backlight_class):
    backlight_class.add("keypad", 16, ours=True)
    with pytest.raises(HardwareError, match="has no device of a kernel driver"):
        find(KernelConfig("panel"))
    backlight_class.add("10-0045", 2)
    assert find(KernelConfig("panel")) == ("10-0045", ((0, 1, 2), 2, 1, False))
    backlight_class.add("acpi", 7)
    with pytest.raises(HardwareError, match="cannot choose between 10-0045, acpi"):
        find(KernelConfig("panel"))


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (KernelConfig("p", "4-0045"), "has no 4-0045, but it has 10-0045; names can change"),
        (KernelConfig("p", "keypad"), "keypad is wled-daemon's own device"),
        (KernelConfig("p", None, 32), "p.min_value: 32 is above the max_brightness of 10-0045"),
        (KernelConfig("p", None, 1, 255), "p.max_value: 255 is above the max_brightness"),
    ],
)
def test_a_device_that_does_not_fit_says_why(backlight_class, config, words):
    backlight_class.add("keypad", 16, ours=True)
    backlight_class.add("10-0045", 31)
    with pytest.raises(HardwareError, match=words):
        find(config)


def test_a_max_brightness_of_0_is_an_on_off_light(backlight_class):
    backlight_class.add("fb_ili9341", 0)
    assert find(KernelConfig("panel")).levels.values == (0, 1)
    with pytest.raises(HardwareError, match="it only switches on and off, so leave it out"):
        find(KernelConfig("panel", None, 15))


def test_check_shows_the_levels_if_the_device_is_here(load, backlight_class):
    config = load(panel=AUTO | {"min_value": 3})
    assert "its levels are not known here" in "\n".join(describe(config))
    backlight_class.add("10-0045", 4)
    assert "\n".join(describe(config)).splitlines() == [
        "panel: kernel backlight 10-0045, linear curve",
        "  level    value  percent",
        "      0        0     0.00",
        "      1        3    75.00",
        "      2        4   100.00",
    ]
    with pytest.raises(ConfigError, match="min_value: 5 is above"):
        list(describe(load(panel=AUTO | {"min_value": 5})))


def test_auto_keeps_to_its_device_beside_others(load, backlight_class, tmp_path):
    config, search = load(panel=AUTO), Search(tmp_path)

    def opened():
        device, _ = search.open(config.kernel_devices[0])
        device.close()
        return device.name

    backlight_class.add("a", 9)
    assert drives(config, "a", tmp_path) and not drives(config, "b", tmp_path)
    assert opened() == "a"
    backlight_class.add("b", 9)
    search.note_others()
    assert drives(config, "a", tmp_path) and not drives(config, "b", tmp_path)
    assert opened() == "a"
    (backlight_class.path / "a").unlink()
    with pytest.raises(HardwareError, match="a has gone"):
        opened()
    backlight_class.add("c", 9)
    assert opened() == "c"
