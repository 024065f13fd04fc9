"""Config files as people write and save them, right and wrong."""

import codecs
import os

import pytest

from tests.support.configs import CHECKOUT, toml, write_config
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import LineName, NightConfig
from wled_daemon._errors import ConfigError

PANEL = {"chip": "AAT3104-1", "line": "GPIO17"}
CLEAN = """# Phases of 75 µs at most
[backlight.panel]
chip = "AAT3104-1"
line = "GPIO17"
max_current_ma = 20
curve = "perceptual"
reset_first = true
"""
PERIOD = "[[night]]\nfrom = '18:00'\nto = '08:00'\noff_after_s = 15\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = write_config(tmp_path, "")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config(path)

    return load


@pytest.fixture
def complaint(load, tmp_path):
    def complaint(content):
        with pytest.raises(ConfigError) as caught:
            load(content)
        assert str(caught.value).startswith(f"{tmp_path}/config.toml: ")
        return str(caught.value)

    return complaint


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r")),
        *(CLEAN.encode(it) for it in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1")),
        *(CLEAN.encode(it) for it in ("utf-32-le", "utf-32-be")),
        codecs.BOM_UTF16_BE + CLEAN.replace("\n", "\r\n").encode("utf-16-be"),
        *(CLEAN.replace("AAT3104-1", it) for it in ("aat3104-1", " AAT3104IJQ-1-T1 ")),
        CLEAN.replace("perceptual", "Perceptual"),
        CLEAN.replace(" = ", "\xa0=\xa0"),
        *(CLEAN.replace('"GPIO17"', it) for it in ("17", '"17"')),
        *(CLEAN.replace("20", it) for it in ('"20"', "20.0", "' 20 '")),
        CLEAN.replace("true", '"True"'),
    ],
)
def test_these_read_as_the_clean_file_does(load, content):
    (clean,) = load(CLEAN).backlights
    assert (clean.output.circuit.max_ma, clean.curve, clean.output.circuit.reset_first) == (
        20,
        "perceptual",
        True,
    )
    assert load(content).backlights == (clean,)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("pinctrl-rp1:17", LineName("pinctrl-rp1", 17)),
        ("/dev/gpiochip0:4", LineName("/dev/gpiochip0", 4)),
        ("INT34C5:00:12", LineName("INT34C5:00", 12)),
        ("LCD BL", LineName("LCD BL")),
    ],
)
def test_ways_to_name_a_line(load, text, line):
    assert load(toml(panel=PANEL | {"line": text})).chips[0].wiring.line == line


@pytest.mark.parametrize(
    ("keys", "key", "reason"),
    [
        ({"max_curent_ma": 9}, "max_curent_ma", "did you mean 'max_current_ma'"),
        ({"Max_Current_mA": 9}, "Max_Current_mA", "did you mean 'max_current_ma'"),
        ({"chip": "AAT3104"}, "chip", "AAT3104-1 (16 steps) or AAT3104-2 (32"),
        ({"chip": "WS2812"}, "chip", "wledctl chips"),
        ({"chip": 3104}, "chip", "the name of a chip"),
        ({"max_current_ma": 0.4}, "max_current_ma", "below the lowest step, 0.5 mA"),
        ({"max_current_ma": 0}, "max_current_ma", "must be a number"),
        ({"max_current_ma": "20mA"}, "max_current_ma", "must be a number"),
        ({"max_current_ma": "nan"}, "max_current_ma", "must be a number"),
        ({"max_current_ma": True}, "max_current_ma", "must be a number"),
        ({"chip": "AAT3132-1", "sub": True, "max_current_ma": 12}, "max_current_ma", "15 mA"),
        ({"min_current_ma": 31}, "min_current_ma", "above the highest step, 30 mA"),
        ({"min_current_ma": 11, "max_current_ma": 11}, "min_current_ma", "highest step, 10 mA"),
        ({"restore": "never"}, "restore", "true or false"),
        ({"sub": True}, "sub", "AAT3104-1 has no use"),
        ({"rset_ohms": 14300}, "rset_ohms", "has no use"),
        ({"chip": "AAT3103-4"}, "line", "has no use for this key; it takes pwm"),
        ({"chip": "AAT2803", "flash_max_ms": 9}, "flash_max_ms", "without flash_line"),
        ({"chip": "AAT3103-1", "rset_ohms": 9300}, "rset_ohms", "rated"),
        ({"chip": "CAT4004", "rset_ohms": 4.02}, "rset_ohms", "more than such a chip drives"),
        ({"chip": "TPS61163"}, "chip", "'wledctl chips' lists the known ones"),
        ({"chip": "AAT3103-1", "rset_ohms": 14.3, "max_current_ma": 5}, "rset_ohms", "in ohms"),
        ({"chip": "AAT1231", "sel": "high", "ballast_ohms": 10}, "ballast_ohms", "60 mA"),
        ({"chip": "TPS61165"}, "ballast_ohms", "is required for the TPS61165"),
        ({"chip": "CAT4004"}, "rset_ohms", "is required"),
        ({"chip": "CAT4004", "rset_ohms": 3.9}, "rset_ohms", "in ohms"),
        ({"chip": "KTD253"}, "full_scale_ma", "is required"),
        ({"full_scale_ma": 20}, "full_scale_ma", "has no use"),
        ({"chip": "AAT1231"}, "sel", "needs one of"),
        ({"chip": "AAT1231", "sel": "low", "sel_line": 4}, "sel", "needs one of"),
        ({"loopback": 17}, "loopback", "GPIO17 is already used by backlight.panel.line"),
        ({"loopback": "gpio17"}, "loopback", "already used"),
        ({"line": ""}, "line", "text"),
        ({"line": "a\nb"}, "line", "one line"),
        ({"line": -1}, "line", "from 0"),
        ({"curve": "log"}, "curve", '"linear" or "perceptual"'),
        ({"fade_ms": 3_600_001}, "fade_ms", "0 to 3600000"),
        ({"fade_ms": 1.5}, "fade_ms", "whole"),
        ({"active_low": 1}, "active_low", "true or false"),
    ],
)
def test_a_bad_value_is_refused_with_its_key_and_the_reason(complaint, keys, key, reason):
    message = complaint(toml(panel=PANEL | keys))
    assert f": backlight.panel.{key}: " in message
    assert reason in message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (toml(panel={"chip": "AAT3104-1"}), "backlight.panel.line: is required"),
        (toml(a=PANEL, b=PANEL), "backlight.b.line: GPIO17 is already used by backlight.a.line"),
        (toml(a=PANEL, default=PANEL), "the first light"),
        (toml(a={"chip": "AAT3132", "line": 1, "sub": True}, a_sub=PANEL), "named a_sub"),
        (toml(**{f"b{n}": PANEL | {"line": n} for n in range(33)}), "limit of 32"),
        (toml(**{"my-panel": PANEL}), "letters, digits and underscores"),
        (toml(panel={"chip": "AAT3103-4", "pwm": "pwmchip0"}), "DEVICE:CHANNEL"),
        (toml(panel={"chip": "AAT3103-4", "pwm": "a:0", "pwm_hz": 6000}), "6001 to 50000"),
        (toml(panel={"chip": "AAT3103-4", "pwm": "a:0", "pwm_hz": 50001}), "6001 to 50000"),
        (CLEAN.replace("backlight.panel", "backlight"), "needs a name"),
        (CLEAN.replace("backlight.", "backlights."), "did you mean 'backlight'"),
        (CLEAN.replace("[backlight.panel]", "[[backlight.panel]]"), "must be a table"),
        (CLEAN + "[keys]\nmax_current_ma = 9", "keys.max_current_ma: unknown key"),
        (CLEAN + '[keys]\nlight = "pannel"', "did you mean 'panel'"),
        (CLEAN + "[realtime]\npriority = 0", "1 to 99"),
        (CLEAN.replace('"GPIO17"', "GPIO17"), "line 4, column 8): 'line = GPIO17'; text needs"),
        (CLEAN.replace('"GPIO17"', "\u201cGPIO17\u201d"), "plain"),
        (CLEAN + "curve = 'linear'", "not valid TOML"),
        (CLEAN.encode("utf-16")[:-1], "save it as UTF-8"),
        (CLEAN + "#" * 65536, "limit of 64 KiB"),
        (CLEAN + "fade_ms = 0x" + "f" * 900, "must be a number"),
        ('["(at line x"]\n["(at line x"]', "not valid TOML"),
        (bytes(range(1, 256)), "not valid TOML"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_refused_with_the_cause(complaint, content, words):
    assert words in complaint(content)


def test_what_is_no_file_is_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    for path in (tmp_path / "fifo", tmp_path, "/dev/zero"):
        with pytest.raises(ConfigError, match=r"regular file|directory"):
            load_config(tmp_path / path)


def test_the_examples_load_and_cover_every_family():
    examples = sorted((CHECKOUT / "config/examples").glob("*.toml"))
    chips = {load_config(path).chips[0].circuit.chip.name for path in examples}
    skyworks = {"AAT3104-1", "AAT3103-1", "AAT3103-4", "AAT1231", "AAT3132", "AAT2803"}
    assert chips == {*skyworks, "TPS61165", "AW9364"}


def test_a_config_with_every_key_of_format_1_keeps_its_meaning():
    config = load_config(CHECKOUT / "tests/data/config-format-1/config.toml")
    panel, boost, camera, dial, own = config.chips
    light = config.backlights[0]
    assert config.light_names == ["panel", "boost", "camera", "camera_sub", "dial", "own"]
    assert (light.curve, light.default_percent, light.fade_ms) == ("perceptual", 30, 150)
    assert (light.on_exit, panel.circuit.reset_first, panel.wiring.active_low) == (
        "off",
        True,
        True,
    )
    assert (panel.circuit.ohms, panel.circuit.max_ma) == (19100, 12)
    assert panel.wiring.loopback == LineName("pinctrl-rp1", 27)
    assert (boost.circuit.ohms, boost.wiring.sel_line) == (40.2, LineName("GPIO6"))
    assert (camera.wiring.flash_line, camera.flash_max_ms) == (LineName("GPIO23"), 100)
    assert (dial.wiring.pwm, dial.wiring.pwm_hz) == (("pwmchip0", 1), 30000)
    assert (own.circuit.sel, own.circuit.currents.sel_high) == ("high", (10, 15, 20))
    assert (config.realtime, config.keys) == ((45, 1), ("false", ("boost",), 10))


def test_the_automatic_tables(load):
    config = load(
        toml(panel=PANEL)
        + "[idle]\noff_after_s = 90\nwake_line = 23\nfollow_display = 'DSI-1'\n"
        + "[night]\nfrom = 22:30:00\nto = '7:00'\nmax_percent = 20\n"
        + "[ambient]\ncurve = [[10, 20], [1e3, 100]]\n"
    )
    assert config.idle[:9] == ((), None, 30, 90, True, LineName("GPIO23"), "DSI-1", (), False)
    assert config.night == (NightConfig((), 81_000, 25_200, 20),)
    assert config.ambient == ((), None, ((10, 20), (1000, 100)))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("[idle]\ndim_after = 5", "idle.dim_after: unknown key; did you mean 'dim_after_s'"),
        ("[idle]\ndim_after_s = 0", "idle.dim_after_s"),
        ("[idle]\ndim_after_s = 60\noff_after_s = 30", "idle.off_after_s: must not be less"),
        ("[idle]\ndim_percent = 130", "idle.dim_percent"),
        ("[idle]\nwake_line = 17", "idle.wake_line: GPIO17 is already used"),
        ("[idle]\nfollow_display = '../x'", "idle.follow_display"),
        ("[idle]\nlight = 'pane'", "idle.light: there is no light 'pane'"),
        ("[night]\nfrom = '10pm'\nto = '07:00'\nmax_percent = 9", "night.from: must be a time"),
        ("[night]\nfrom = '22:00'\nto = '25:00'\nmax_percent = 9", "night.to: must be a time"),
        ("[night]\nfrom = '24:00'\nto = '0:00'\nmax_percent = 9", "night.to: must differ"),
        ("[night]\nfrom = '22:00'\nto = '07:00'", "night.max_percent"),
        (
            PERIOD + PERIOD + "days = ['fry']",
            "night[2].days: 'fry' is not a day; did you mean 'fri'",
        ),
        (PERIOD + "days = ['mon-fri']", 'name each day in English, as in ["fri", "sat"]'),
        (PERIOD + "days = 6", 'night[1].days: must be a list of days, as in ["fri", "sat"]'),
        (PERIOD + "days = []", "leave it out for all"),
        (PERIOD + "days = [5]", "must be a list of days"),
        (PERIOD.replace("15", "0"), "night[1].off_after_s: must be a number from 0.1"),
        (PERIOD * 17, "night: has 17 periods; the limit is 16"),
        ("[idle]\nswallow_touch = 'dim'", 'swallow_touch: must be true, false or "dimmed"'),
        ("[idle]\nignore = 'gpio-keys'", "idle.ignore: must be a list of names of input devices"),
        ("[idle]\nwake_line_active_low = true", "has no use without wake_line"),
        ("[ambient]\ncurve = [10, 20]", "ambient.curve"),
        ("[ambient]\ncurve = []", "ambient.curve"),
        ("[ambient]\ncurve = [[20, 10], [100, 1000]]", "ambient.curve: has a percent above"),
        ("[ambient]\ncurve = [[100, 50], [10, 20]]", "ambient.curve: must be in order"),
    ],
)
def test_a_bad_automatic_table_names_its_key(complaint, table, words):
    assert words in complaint(toml(panel=PANEL) + table)


def test_a_config_with_the_keys_of_0_4_0_keeps_its_meaning():
    config = load_config(CHECKOUT / "tests/data/written-by-0.4.0/config.toml")
    assert config.lights_of(config.keys) == config.lights_of(config.idle) == ("left", "right")
    assert config.idle.wake_desktop and config.ambient_of("right") and not config.ambient_of("left")
    weekdays, weekend = config.nights_of("left")
    assert (weekdays.days, config.nights_of("right")) == ({0, 1, 2, 3, 4}, (weekdays,))
    assert (weekend.days, weekend.from_s, weekend.to_s) == ({5, 6}, 0, 86_400)
