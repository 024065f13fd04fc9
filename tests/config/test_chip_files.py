"""Users' own chips."""

import json

import pytest

from tests.support.configs import CHECKOUT, toml
from wled_daemon._chips.chip import Circuit
from wled_daemon._chips.planners import planner_for
from wled_daemon._config.catalog import Catalog
from wled_daemon._errors import ConfigError


def built_in(name):
    return (CHECKOUT / f"wled_daemon/_chips/data/{name}.toml").read_text()


@pytest.fixture
def add_chip(tmp_path):
    (tmp_path / "chips").mkdir()

    def add(text, name="mine"):
        (tmp_path / f"chips/{name}.toml").write_text(text)
        return Catalog(tmp_path / "config.toml")

    return add


def test_a_new_chip_is_one_file(add_chip, start_daemon):
    add_chip(built_in("aat3103-2").replace("AAT3103", "MINE").replace("9.4", "9.9"))
    light = start_daemon(toml(panel={"chip": "mine-2", "line": 1}), "--simulate").light()
    assert (light.SetCurrent(10), light["DecodedCurrent"], light["Chip"]) == (4, 9.9, "MINE-2")


def test_a_users_file_replaces_a_built_in_chip_under_all_its_names(add_chip):
    text = built_in("aat3103-2").replace("9.4", "9.9").replace("aliases", "# aliases")
    assert 9.9 in add_chip(text).find("AAT3103IJQ-2-T1").currents.codes


@pytest.mark.parametrize("path", ["tests/data/chips-format-1", "config/chips"])
def test_the_ktd253_example_still_replaces_the_built_in_chip(add_chip, start_daemon, path):
    add_chip((CHECKOUT / path / "ktd253.toml").read_text())
    config = toml(
        a={"chip": "KTD253", "line": 1}, b={"chip": "KTD253", "line": 2, "full_scale_ma": 8}
    )
    daemon = start_daemon(config, "--simulate")
    assert [daemon.light(name)["Levels"][-1] for name in "ab"] == [20, 8]


def test_a_users_file_can_state_a_floor(add_chip):
    text = built_in("tps61165").replace("lowest_code = 3", "lowest_code = 10")
    (ladder,) = planner_for(Circuit(add_chip(text).find("TPS61165"), ohms=10)).ladders
    assert ladder[:2] == (0, 3.2)


def test_wledctl_chips_says_where_the_timing_has_a_weaker_basis(bus, tmp_path):
    command = ("wledctl", "chips", "--config", tmp_path / "config.toml")
    lines = {line.split()[0]: line for line in bus.run(*command).stdout.splitlines()}
    assert lines["AAT3158"].endswith("basis: datasheet; timing: inferred")
    assert lines["AAT3104-1"].endswith("basis: datasheet")
    records = json.loads(bus.run(*command, "--json").stdout)
    assert {
        it["name"]: it["timing_basis"] for it in records if it["timing_basis"] != it["basis"]
    } == {
        **dict.fromkeys(("AAT1401", "AAT3151B", "AAT3158", "CAT3648"), "inferred"),
        "CAT4002A": "drivers",
    }


def test_every_built_in_chip_states_its_basis():
    assert all(chip.basis and chip.source for chip in Catalog().chips())


@pytest.mark.parametrize(
    ("alias", "name"), [("TPS61161", "TPS61160"), ("CAT4004A", "CAT4002A"), ("KTD259", "KTD253")]
)
def test_an_alias_finds_its_chip(alias, name):
    assert Catalog().find(alias).name == name


def refusal(name, catalog=None):
    with pytest.raises(ConfigError) as caught:
        (catalog or Catalog()).find(name)
    return str(caught.value)


@pytest.mark.parametrize(
    ("names", "variants"),
    [
        (
            ("AAT3104", "aat3104ijq", "AAT3104-3", "AAT3140", "3104"),
            "AAT3104-1 (16 steps) or AAT3104-2 (32 steps, marked 4D)?",
        ),
        (
            ("AAT3103", "AAT 3103"),
            "AAT3103-1 (16 steps, marked 1D) or AAT3103-2 (8 steps) or AAT3103-4 (PWM only",
        ),
        (("AAT1231-T1", "ATT1231"), "AAT1231 (counts up, marked SD) or AAT1231-1 (counts down"),
        (("AAT3132B",), "AAT3132 (D4 up to 30 mA, marked JA) or AAT3132-1 (D4 up to 25 mA"),
        (
            ("CAT4004VP2-GT3", "CAT4004AHU2"),
            "CAT4004 (6 steps) or CAT4004A (32 steps, one of them off)?",
        ),
    ],
)
def test_a_name_that_leaves_the_variant_open_gets_them_all(names, variants):
    for message in map(refusal, names):
        assert f"did you mean {variants}" in message and "order number" in message


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("AAT31041", "AAT3104-1"),
        ("aat3103_4", "AAT3103-4"),
        ("ATT3104\u20132", "AAT3104-2"),
        ("TPS61161DRVR", "TPS61161"),
    ],
)
def test_a_misspelt_name_keeps_its_variant(name, meant):
    assert refusal(name).endswith(f"did you mean {meant!r}?")


def test_a_users_variant_is_listed_too(add_chip):
    catalog = add_chip(built_in("aw9364").replace('"AW9364"', '"AAT3104-9"'))
    assert "marked 4D) or AAT3104-9 (relative protocol)?" in refusal("AAT3104", catalog)


def test_two_files_for_one_name_are_refused(add_chip):
    add_chip(built_in("aat3103-2"), "a")
    with pytest.raises(ConfigError, match=r"b\.toml: name: .* in .*a\.toml"):
        add_chip(built_in("aat3103-2"), "b")


@pytest.mark.parametrize(
    ("chip", "old", "new", "words"),
    [
        ("aat3103-2", "format = 1", "format = 2", "format: this version"),
        ("aat3103-2", "format = 1", "", "format: is required"),
        ("aat3103-2", '"absolute"', '"i2c"', "protocol: must be"),
        ("aat3103-2", "latch_us", "latch_ms", "timing.latch_ms: unknown key; did you mean"),
        ("aat3103-2", "latch_us = 500", "latch_us = 50", "timing.latch_us: must be"),
        ("aat3103-2", "off_us = 500", "off_us = 75", "timing.off_us: must be"),
        ("aat3103-2", "low_max_us = 75", "low_max_us = 2", "timing.low_max_us: must be"),
        ("aat3103-2", "9.4", "-9.4", "current.codes: must be a number"),
        ("aat3103-2", "9.4", "nan", "current.codes: must be a number"),
        ("aat3103-2", "9.4", "9.4, " * 300 + "1", "the limit is 256"),
        ("aat3103-2", "codes = [", "codes = [] # ", "current.codes: needs at least one"),
        ("aat3103-2", "codes = [", "codes = 3 # ", "current.codes: must be a list"),
        ("aat3103-2", "codes = [", "sub = [1]\ncodes = [", "current.sub: unknown key"),
        ("aat3103-2", "]", "", "not valid TOML"),
        ("aat3103-2", "off_us = 500", "off_us = 0.5ms", "takes no unit; write off_us = 500"),
        ("aat3103-2", "codes", "latch_us = 9\ncodes", "it belongs under [timing]"),
        ("aat3103-2", "codes", "flash = true\ncodes", "it belongs above the first table"),
        ("aw9364", "off_us", "high_max_us = 9\noff_us", "unknown key for this protocol or unit"),
        ("aat1231", "580, 600", "580", "current.sel_high: must have 16 entries"),
        ("aat1231", "580, 600", "580, 6", "current.sel_high: each code"),
        ("aat3132", "    30, 30,", "    29, 30,", "current.sub: each pair"),
        ("aat3132", "off_us", "latch_us = 500\noff_us", "timing.latch_us: unknown key"),
        ("aat2803", "4.1, 0]", "4.1]", "current.scales: each must fall"),
        ("aat2803", "6.7, 6.2, 0", "6.7, 4, 0", "current.scales: a larger scale"),
        ("aat2803", "1, 2]", "1, 3]", "current.low_sub: each low current"),
        ("aw9364", '"drivers"', '"hearsay"', "basis: must be"),
        ("aat3158", "off_us", "first_high_min_us = 70\noff_us", "timing.first_high_min_us: must"),
        ("cat4004", "rset_mv", "# ", "current.rset_mv: is required"),
        ("cat4004", "codes", "recommended_min_ma = 41\ncodes", "must not be above recommended_max"),
        ("aw9364", "codes", "recommended_max_ma = 20\ncodes", "current.rset_ohms: is required"),
        ("tps61165", "address", "# ", "address: is required"),
        ("tps61165", "short_max_us = 180", "short_max_us = 181", "timing.short_max_us: must be"),
        ("tps61165", "window_us = 1000", "window_us = 300", "timing.entry_window_us: must be"),
        ("tps61165", "lowest_code = 3", "lowest_code = 32", "current.lowest_code: must be"),
        ("tps61165", "188, 200", "188, 200, 210", "current.codes: a frame has room"),
        ("aat3103-4", "10, 20", "20, 10", "current.duty_percent: must be"),
        ("aat3103-4", "2.6, ", "", "current.codes: must ascend"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_file_is_refused_with_the_file_the_key_and_the_reason(
    add_chip, chip, old, new, words
):
    assert old in built_in(chip)
    with pytest.raises(ConfigError, match=r"chips/mine\.toml: ") as caught:
        add_chip(built_in(chip).replace(old, new))
    assert words in str(caught.value)
