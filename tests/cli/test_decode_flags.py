"""wledctl decode without a config, and its advice."""

import json
import subprocess
from types import SimpleNamespace

import pytest

from tests.support.captures import burst, csv, vcd
from tests.support.configs import CHECKOUT, toml, write_config
from tests.support.service import PATIENCE_S
from wled_daemon._capture import saleae_csv
from wled_daemon._capture import vcd as vcd_reader
from wled_daemon._cli.decode import target
from wled_daemon._config.load import load_config
from wled_daemon._errors import WledError

# 16 mA, 2 mA and off, on an AAT3104-1.
PHASES_US = [1000, *burst(8)[1:], *burst(15), 1000]
WIRE = vcd(PHASES_US)
AAT3104 = ("--chip", "AAT3104-1")
AAT1231 = ("--chip", "AAT1231", "--ballast-ohms", "30")


def run(capture, *flags):
    command = ["wledctl", "decode", "-", *flags]
    return subprocess.run(
        command, input=capture, capture_output=True, text=True, timeout=PATIENCE_S
    )


def currents(capture, *flags):
    done = run(capture, "--json", *flags)
    assert done.returncode == 0, done.stderr
    return [change["current_ma"] for change in json.loads(done.stdout)["changes"]]


def beside(name, level, capture=WIRE):
    """With one more signal, which stays at this level."""
    capture = capture.replace("$upscope", f"$var wire 1 ? {name} $end $upscope")
    return capture.replace("#0\n", f"#0\n{level}?\n")


def test_a_logic_2_export_needs_no_config():
    done = run(csv(PHASES_US, start_us=-1000), *AAT3104)
    assert done.stderr == ""
    assert done.stdout.splitlines() == [
        "   -0.000500 s  off",
        "    0.000570 s  16 mA",
        "    0.001715 s  2 mA",
        "    0.002715 s  off",
        "No violations.",
    ]


@pytest.mark.parametrize(
    ("keys", "light"),
    [
        ({"chip": "CAT4004", "rset_ohms": 7000}, "panel"),
        ({"chip": "AAT1231", "ballast_ohms": 40, "sel": "high"}, "panel"),
        ({"chip": "KTD253", "full_scale_ma": 11}, "panel"),
        ({"chip": "AAT3132", "sub": True}, "panel_sub"),
    ],
    ids=["rset", "ballast and sel", "full scale", "sub"],
)
def test_the_flags_mean_what_the_keys_do(tmp_path, keys, light):
    capture = vcd([9000, 1000, *burst(2), *burst(20), 9000])
    config = write_config(tmp_path, toml(panel={"line": 17, **keys}))
    flags = [f"--{key.replace('_', '-')}={it}".removesuffix("=True") for key, it in keys.items()]
    wanted = currents(capture, "--config", config, "-d", light)
    assert any(wanted)
    assert currents(capture, *flags, "-d", light) == wanted


def test_a_chip_file_beside_a_config_that_does_not_exist(tmp_path):
    text = (CHECKOUT / "wled_daemon/_chips/data/aw9364.toml").read_text()
    (tmp_path / "chips").mkdir()
    (tmp_path / "chips/mine.toml").write_text(text.replace('"AW9364"', '"Mine"'))
    assert run(WIRE, "--chip", "mine", "--config", tmp_path / "config.toml").returncode == 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--chip", "AW9346"), "--chip: unknown chip 'AW9346'"),
        (("--chip", "TPS61165"), "--ballast-ohms: is required"),
        (("--chip", "CAT4004", "--rset-ohms", "4k7"), "--rset-ohms: must be a number"),
        (("--chip", "AW9364", "--rset-ohms", "100"), "--rset-ohms: the AW9364 has no use for it"),
        ((*AAT1231, "--sel", "up"), '--sel: must be "low" or "high"'),
        (AAT1231, "the AAT1231 needs --sel low, --sel high or --sel-signal"),
        ((*AAT1231, "--sel", "low", "--sel-signal", "EN"), "leave out --sel-signal"),
        ((*AAT1231, "--sel-signal", "EN"), "EN is the chip's line"),
        (("--chip", "AAT3132", "-d", "panel_sub"), "add --sub"),
        (("--rset-ohms", "100"), "--rset-ohms goes with --chip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_flag(flags, words):
    done = run(WIRE, *flags)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
    assert words in done.stderr
    assert "config.toml" not in done.stderr


def test_sel_is_a_level_or_a_digital_signal():
    flags = (*AAT1231, "--signal", "EN", "--sel-signal", "SEL")
    high = currents(WIRE, *AAT1231, "--sel", "high")
    assert currents(beside("SEL", 1), *flags)[-3:] == high[-3:]
    assert currents(beside("SEL", 0), *flags)[-3:] != high[-3:]
    analogue = beside("SEL", "r3.3 ").replace("wire 1 ?", "real 64 ?")
    assert "SEL is analogue" in run(analogue, *flags).stderr


def test_active_low_inverts_a_capture_but_not_a_trace():
    inverted = WIRE.replace("0!", "low!").replace("1!", "0!").replace("low!", "1!")
    trace = "$version wled-daemon 0.2.0 $end\n" + WIRE
    for capture in (inverted, trace):
        assert currents(capture, *AAT3104, "--active-low") == [0, 16, 2, 0]


def test_a_current_above_the_rating_gets_a_warning():
    assert run(WIRE, *AAT3104, "--max-current-ma", "16").stderr == ""
    done = run(WIRE, *AAT3104, "--max-current-ma", "15")
    assert "16 mA is above the LEDs' rating of 15 mA" in done.stderr


def test_a_trace_names_each_lights_signals(start_daemon, tmp_path):
    tables = {
        "panel": {"chip": "AAT1231", "ballast_ohms": 30, "line": 17, "sel_line": 22},
        "keys": {"chip": "AW9364", "line": 18},
        "logo": {"chip": "AAT3103-4", "pwm": "pwmchip0:0"},
    }
    tables = {name: {**keys, "default_percent": 100} for name, keys in tables.items()}
    daemon = start_daemon(toml(**tables), "--simulate", "--trace", tmp_path / "trace.vcd")
    top = {name: daemon.light(name)["Levels"][-1] for name in tables}
    daemon.stop()
    trace, config = (tmp_path / "trace.vcd").read_text(), write_config(tmp_path, toml(**tables))
    assert top["keys"] in currents(trace, "--config", config, "-d", "keys")
    assert top["panel"] in currents(trace, *AAT1231, "-d", "panel")
    assert top["logo"] in currents(trace, "--chip", "AAT3103-4")
    assert "has several signals" in run(trace, "--chip", "AW9364").stderr


def test_without_any_config_the_advice_is_chip(tmp_path, monkeypatch):
    monkeypatch.setattr(target, "DEFAULT_PATH", tmp_path / "absent.toml")
    arguments = dict.fromkeys(("config", "chip", "light", *target.BOARD_KEYS))
    with pytest.raises(WledError, match="name the chip with --chip"):
        target.find_target(SimpleNamespace(**arguments))


@pytest.mark.parametrize("light", ["default", "screen"])
def test_a_light_that_is_no_chip_has_no_wire(tmp_path, light):
    config = load_config(write_config(tmp_path, toml(keys={"chip": "AW9364", "line": 17})))
    (keys,) = config.backlights
    screen = keys._replace(output=SimpleNamespace(name="screen", light_names=("screen",)))
    config = config._replace(backlights=(screen, keys))
    assert target.from_config(config, "keys").backlight == "keys"
    with pytest.raises(WledError, match=r"^screen .* no wire to decode; name one of keys with -d"):
        target.from_config(config, light)


@pytest.mark.parametrize("values", ["0!", "1! #9000000 1!", "x! #5 0!", ""])
def test_a_signal_that_never_changes_is_no_clean_result(values):
    done = run(vcd([10_000]).replace("0!", values), *AAT3104)
    assert done.stdout.splitlines()[-1] == "No edges to check."
    assert done.stderr.startswith("wledctl: EN never changes; check the probe")


@pytest.mark.parametrize(
    ("capture", "flags", "advice"),
    [
        (vcd([1000, 1000, 75, 1000]), ("--sample-rate", "12MHz"), "at more than 12 MHz"),
        (vcd([1000, 1000, 75, 1000]), ("--sample-rate", "2MHz"), "capture at 10 MHz or more"),
        (vcd([1000, 1000, 75, 1000], "1 us", 1000), ("--sample-rate", "12MHz"), "a finer one"),
        (csv([1000, 1000, 74, 5, 75, 1000]), (), "the true rate with --sample-rate"),
    ],
    ids=["fast", "slow", "timescale", "guessed"],
)
def test_the_advice_on_a_phase_at_its_limit_fits_the_rate(capture, flags, advice):
    assert run(capture, *AAT3104, *flags).stderr.endswith(f"{advice}\n")


def test_a_csv_that_may_be_too_slow_gets_a_warning():
    assert "a grid of 10 µs" in run(csv([1000, 1010, 10, 10, 10, 2000]), *AAT3104).stderr


def test_a_chip_that_is_lit_from_the_start_gets_the_cause():
    capture = csv([1000, 1000, *burst(3)])
    lit = "\n".join(line for n, line in enumerate(capture.splitlines()) if n != 1) + "\n"
    assert "lit from the start" in run(lit, "--chip", "AAT3132").stderr


def test_the_manual_states_the_limits():
    page = (CHECKOUT / "docs/decode.md").read_text()
    constants = vars(saleae_csv) | vars(vcd_reader)
    numbers = [it for name, it in constants.items() if name.startswith("MAX_")]
    assert numbers
    assert [it for it in numbers if f"| {it:,} |" not in page] == []
