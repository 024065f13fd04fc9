"""A newcomer's mistakes: each is refused with its cause, and with a fix that keeps its meaning."""

import random
import re
import sys
import tomllib

import pytest

from tests.support.configs import CHECKOUT, toml
from wled_daemon._config.backlight_table import BACKLIGHT_KEYS
from wled_daemon._config.document import parse_document
from wled_daemon._config.load import check_config
from wled_daemon._errors import ConfigError

PANEL = toml(panel={"chip": "AAT3104-1", "line": 17})  # Three lines.
KERNEL = toml(panel={"kernel_device": "auto"})
NIGHT = "[night]\nfrom = '22:00'\nto = '07:00'\nmax_percent = 20\n"


def load(text):
    return check_config(parse_document(text, CHECKOUT / "config/test.toml"))


def complaint(text):
    with pytest.raises(ConfigError) as caught:
        load(text)
    return str(caught.value)


@pytest.mark.parametrize("end", ["", "  # It's a note.\n[keys]\n"])
@pytest.mark.parametrize(
    ("line", "cause", "meant"),
    [
        ("from = 9:30", 'a time needs "quotes"', "9:30"),
        ("to = 7:00", 'a time needs "quotes"', "7:00"),
        ("max_percent = 20%", "is in percent, and takes no unit", 20),
        ("dim_after_s = 5m", "is in seconds", 300),
        ("off_after_s = 1,5 Hours", "is in seconds", 5400),
        ("dim_after_s = 500ms", "is in seconds", 0.5),
        ("fade_ms = 0.3s", "is in milliseconds", 300),
        ("max_current_ma = 20mA", "is in mA", 20),
        ("max_current_ma = 0.02 A", "is in mA", 20),
        ("min_current_ma = 500µA", "is in mA", 0.5),
        ("max_current_ma = 20,5", "a decimal point, and no comma", 20.5),
        ("min_current_ma = 0,500", "no comma", 0.5),
        ("min_current_ma = .5", "a digit on each side", 0.5),
        ("dim_after_s = 060", "leading zeros", 60),
        ("rset_ohms = 14 300", "no spaces", 14300),
        ("rset_ohms = 14.3 k\u2126", "is in ohms", 14300),
        ("rset_ohms = 3k9", "is in ohms", 3900),
        ("ballast_ohms = 1R78", "is in ohms", 1.78),
        ("ballast_ohms = R47", "is in ohms", 0.47),
        ("off_after_s = 1d", "is in seconds", 86_400),
        ("curve = [10, 20], [99, 100]", "brackets around them all", [[10, 20], [99, 100]]),
        ("pwm_hz = 25kHz", "is in Hz", 25000),
        ("fade_ms = 200;", "nothing follows a value", 200),
        ("restore = False", "only true and false", False),
        ("sub = yes", "only true and false", True),
        ("on_exit = off", 'text needs "quotes"', "off"),
        ("pwm = 1f00098000.pwm:0", 'text needs "quotes"', "1f00098000.pwm:0"),
        ("kernel_device = 10-0045", 'text needs "quotes"', "10-0045"),
        ("days = fri, sat", "a list needs [brackets]", ["fri", "sat"]),
        ("ignore = [gpio-keys]", 'its text "quotes"', ["gpio-keys"]),
    ],
)
def test_a_value_that_is_not_toml_gets_the_right_line(line, cause, meant, end):
    message = complaint(PANEL + line + end)
    assert "(at line 4, column" in message and cause in message
    assert tomllib.loads(message.rpartition("; write ")[2]) == {line.split()[0]: meant}


@pytest.mark.parametrize(
    "line",
    [
        "max_current_ma = 50%",
        "max_value = 80%",
        "dim_after_s = 1m30s",
        "dim_after_s = 1:30",
        "ballast_ohms = 500m",
        "rset_ohms = 14.300,5",
        "cpu = any",
    ],
)
def test_no_number_is_proposed_where_it_would_be_a_guess(line):
    assert complaint(PANEL + line).endswith("write only the number")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rset_ohms = 14,300", "write rset_ohms = 14300 or rset_ohms = 14.3, whichever you mean"),
        ("max_current_ma = '20 mA'", "not '20 mA'; this key is in mA, and takes no unit; write 20"),
        ("from = 10pm", 'on the 24-hour clock and in "quotes", as in from = "22:00"'),
        ("ballast_ohms = 500m", "this key is in ohms; convert the value to that"),
        ("days = mon-fri", 'name each day, as in days = ["sat", "sun"]'),
        ("days = sat sun", "name each day"),
        ("dim_after_s = 60, off_after_s = 300", "each key needs a line of its own"),
        ("[idle]\ndim_after_s = 00:05:00", "not '00:05:00'; this key is in seconds; convert"),
        ("[idle]\ndim_after_min = 5", "did you mean 'dim_after_s', which is in seconds?"),
        ("fade_s = 1", "did you mean 'fade_ms', which is in milliseconds?"),
        ("[idle]\nactive_low = true", "did you mean 'wake_line_active_low'?"),
        ("[idle]\nline = 23", "did you mean 'wake_line'?"),
        ("[idle]\nenabled = false", "is on for as long as it is in the file"),
        ("fade_ms =", "'fade_ms ='; the value is missing"),
        ("fade_ms: 200", "a line is key = value"),
        ("```toml", "marks an example in Markdown"),
        ("; a note", "a comment begins with #"),
        ("fade_ms = 200 // slow", "a comment begins with #, not with //"),
        ('curve = "linear', "(at line 4, column 16): 'curve = \"linear'; the closing \" is"),
        ("curve = 'linear\n\n# End", "(at line 4): \"curve = 'linear\"; the closing ' is missing"),
        ('curve = "linear" sub = true', "only a comment"),
        ('sensor = "a\\x"', "a backslash is special"),
        ("[idle", "a table's name stands alone"),
        ("curve = [[1, 5],\n[10, 20]\n", "(at line 4): 'curve = [[1, 5],'; its closing ] is"),
        ("days = ['fri'\n\nto = '7:00'", "the bracket that opens on line 4 is not closed"),
        ("curve = [\n[1, 5%],\n]", "'[1, 5%],'; a list has commas"),
        ("[idle]\n[keys]\n[ idle ] # Again", "this table is also on line 4; move these keys"),
        (NIGHT * 2, "also on line 4; for several periods, begin each with [[night]]"),
        (NIGHT + "[[night]]", "begin each with [[night]]"),
        (PANEL, "also on line 1; give a second light another name"),
        ("line = 4", "'line = 4'; this key is also on line 3; keep one"),
        ("line.offset = 4", "an earlier line sets this already"),
        ("[ambient]\ncurve = [10, 20]", "of its own, as in curve = [[10, 20], [1000, 100]]"),
        ("[idle]\ndim_after_s = 0", "not 0; for never, leave the key out"),
        ("[idle]\noff_after_s = false", "not false; for never, leave the key out"),
        (NIGHT + "off_after_s = 'never'", "for never, leave the key out"),
        ("max_current_ma = 0", "for the default, leave the key out"),
    ],
)
def test_other_slips_get_their_cause(text, words):
    assert words in complaint(PANEL + text)


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        (PANEL + "wake_line = 23", "panel.wake_line: unknown key here; it belongs under [idle]"),
        (PANEL + "wake_lin = 23", "did you mean 'wake_line', which belongs under [idle]?"),
        (PANEL + "off_after_s = 9", "it belongs under [idle] or under [night]"),
        (PANEL + "[idle]\nfade_ms = 9", "it belongs under [backlight.NAME]"),
        (PANEL + "[[night]]\ndim_percent = 9", "under [idle], and max_percent here"),
        (PANEL + "[keys]\nCPU = 1", "did you mean 'cpu', which belongs under [realtime]?"),
        ("chip = 'AAT3104-1'", "it belongs under [backlight.NAME]"),
        (PANEL + "[backlight.panel.idle]", "it is a table of its own, written [idle]"),
        (PANEL.replace("backlight.", ""), "a light's is written as in [backlight.panel]"),
        ("[[backlight]]\nchip = 'AW9364'", "single brackets, as in [backlight.panel]"),
        ("[backlight]\nkernel_device = 'auto'", "needs a name, as in [backlight.panel]"),
        (PANEL + "curve = [10, 20]", "under [ambient], as in curve = [[10, 20], [1000, 100]]"),
    ],
)
def test_a_misplaced_key_is_told_its_table(text, ending):
    assert complaint(text).endswith(ending)


def test_a_time_without_quotes_or_seconds_is_read_where_toml_allows_it():
    text = PANEL + NIGHT.replace("'22:00'", "22:00")
    if sys.version_info >= (3, 15):
        assert load(text).night[0].from_s == 22 * 3600
    else:
        assert complaint(text).endswith('a time needs "quotes"; write from = "22:00"')


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        (
            KERNEL + "min_percent = 5",
            "did you mean 'min_value', which is in the driver's own units?",
        ),
        (KERNEL + "max_brightness = 9", "'max_value', which is in the driver's own units?"),
        (KERNEL + "max_current_ma = 9", "; did you mean 'max_value'?"),
        (KERNEL + "max_percent = 9", "it belongs under [night], and max_value here"),
        (
            KERNEL + "loopbak = 9",
            "min_value, max_value, curve, restore, default_percent, fade_ms, on_exit, zero_is_off",
        ),
        (PANEL + "min_percent = 5", "did you mean 'min_current_ma', which is in mA?"),
        (PANEL + "min_value = 5", "; did you mean 'min_current_ma'?"),
        (PANEL + "pin = 5", "did you mean 'line'?"),
        (PANEL + "[idle]\ndim_timeout = 5", "did you mean 'dim_after_s', which is in seconds?"),
        (PANEL + "[idle]\nmin_percent = 5", "wake_line_active_low, wake_desktop"),
        (PANEL + "loopback = true", 'the name of a GPIO line, as in "GPIO27", not true'),
        (
            PANEL + "[idle]\nwake_line = 'true'",
            "the name of a GPIO line, as in \"GPIO27\", not 'true'",
        ),
        (
            PANEL + "[[day]]\nfrom = '7:00'",
            "[backlight.NAME], [realtime], [keys], [idle], [night], [ambient]",
        ),
        (PANEL + "[[nihgt]]", "unknown table; did you mean 'night'?"),
        (
            PANEL + NIGHT + "off_after_s = 0",
            "leave the key out; for at once, write off_after_s = 1",
        ),
        (PANEL + NIGHT + "days = ['weekends']", "did you mean 'weekend'?"),
        (PANEL + NIGHT + "days = ['holiday']", '["weekdays"] or ["weekend"]'),
        (PANEL + "[night]\nto = '7:00'\ndays = ['sun']", "or only days for whole days"),
    ],
)
def test_the_advice_is_what_was_meant_and_not_what_looks_alike(text, ending):
    assert complaint(text).endswith(ending)


@pytest.mark.parametrize("name", ["rpi_backlight", "auto", "10-0045"])
def test_a_kernel_backlight_given_as_a_chip_is_pointed_to_kernel_device(name):
    assert 'kernel_device = "auto" in place of chip' in complaint(toml(panel={"chip": name}))


@pytest.mark.parametrize("light", [PANEL, KERNEL, toml(panel={"chip": "AAT3103-4", "pwm": "a:0"})])
def test_a_key_that_is_suggested_is_one_that_this_light_takes(light):
    suggested = set()
    for key in BACKLIGHT_KEYS:
        first = key.partition("_")[0]
        for typo in (key[:-1], f"{key}s", f"{first}_level", f"{first}_time"):
            suggested.update(
                re.findall(r"mean '(\w+)'(?!, which [^i])", complaint(f"{light}{typo} = []"))
            )
    assert len(suggested) > 5
    for key in suggested - tomllib.loads(light)["backlight"]["panel"].keys():
        assert re.search(f"{key}: .*must be", complaint(f"{light}{key} = []"))


@pytest.mark.parametrize(
    ("days", "numbers"),
    [
        ("['weekend']", {5, 6}),
        ("'Weekdays'", {0, 1, 2, 3, 4}),
        ("['fri', 'weekend', 'sun']", {4, 5, 6}),
    ],
)
def test_days_without_times_are_those_whole_days(days, numbers):
    (night,) = load(f"{PANEL}[night]\ndays = {days}\noff_after_s = 15").night
    assert (night.days, night.from_s, night.to_s) == (numbers, 0, 24 * 3600)


def test_empty_text_is_not_blamed_on_a_unit():
    assert complaint(PANEL + "fade_ms = ''").endswith("not ''")


def test_a_lights_curve_is_told_its_table_too():
    assert "belongs under [backlight.NAME]" in complaint(PANEL + "[ambient]\ncurve = 'linear'")


def test_no_damage_to_a_file_makes_a_hint_crash():
    text = PANEL + NIGHT + "days = ['fri']\n[ambient] # A note\ncurve = [\n[1, 5],\n]\n"
    chance, refused = random.Random(0), 0
    for _ in range(1500):
        damaged = list(text)
        for _ in range(chance.randint(1, 3)):
            damaged[chance.randrange(len(text))] = chance.choice([*"\"'[]{}=,.#\\\n\0 ;5m\xb2", ""])
        try:
            load("".join(damaged))
        except ConfigError:
            refused += 1
    assert refused > 1000
