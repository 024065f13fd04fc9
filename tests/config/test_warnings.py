"""Configs that load, but are probably mistaken."""

import pytest

from tests.support.configs import CHECKOUT, toml, write_config
from tests.support.datasheets import CASES
from tests.support.service import wait_until
from wled_daemon._config.load import load_config
from wled_daemon._config.warnings import warnings

SLIP = {"chip": "CAT4004", "line": 17, "rset_ohms": 392}
WARNING = (
    "backlight.panel.rset_ohms: 392 ohms give a full scale of 202 mA, above the 40 mA that the"
    " CAT4004's datasheet recommends at most; check the value against the resistor on the board"
)


@pytest.fixture
def warned(tmp_path):
    return lambda **tables: warnings(load_config(write_config(tmp_path, toml(**tables))))


@pytest.mark.parametrize("more", [{}, {"max_current_ma": 20}])
def test_a_resistor_beyond_the_datasheet_is_warned_of_whatever_the_cap(warned, more):
    good = SLIP | {"line": 4, "rset_ohms": 3920}
    assert warned(a=good, b={"kernel_device": "auto"}, panel=SLIP | more) == [WARNING]


@pytest.mark.parametrize(
    ("chip", "key", "good", "bad", "words"),
    [
        ("CAT4004", "rset_ohms", 1980, 1970, "40.2 mA, above the 40 mA"),
        ("AAT1401", "rset_ohms", 30_960, 154_000, "2.01 mA, below the 10 mA"),
        ("KTD253", "full_scale_ma", 1200, 20_000, "20000 mA is more than such a chip drives"),
    ],
)
def test_where_the_warnings_begin(warned, chip, key, good, bad, words):
    assert warned(panel={"chip": chip, "line": 17, key: good}) == []
    (warning,) = warned(panel={"chip": chip, "line": 17, key: bad})
    assert warning.startswith(f"backlight.panel.{key}: ") and words in warning


def test_a_users_chip_can_state_a_range_for_full_scale_ma(warned, tmp_path):
    text = (CHECKOUT / "config/chips/ktd253.toml").read_text()
    (tmp_path / "chips").mkdir()
    (tmp_path / "chips/mine.toml").write_text(text + "recommended_max_ma = 25\n")
    assert warned(panel={"chip": "KTD253", "line": 17}) == []
    (warning,) = warned(panel={"chip": "KTD253", "line": 17, "full_scale_ma": 26})
    assert "full_scale_ma: 26 mA is above the 25 mA" in warning


def test_a_sound_circuit_gets_no_warning(warned):
    assert [it.id for it in CASES if warned(panel=it.table())] == []


def test_check_ends_with_the_warning_and_succeeds(bus, tmp_path):
    done = bus.run("wled-daemon", "--check", "--config", write_config(tmp_path, toml(panel=SLIP)))
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, f"Warning: {WARNING}")


def test_the_log_has_the_warning_at_the_start_and_after_a_reload(start_daemon):
    daemon = start_daemon(toml(panel=SLIP), "--simulate")
    assert daemon.log.count(WARNING) == 1
    daemon.reload(toml(panel=SLIP | {"rset_ohms": 402}))
    wait_until(lambda: "402 ohms give a full scale of 197 mA" in daemon.log)
    assert daemon.log.count(WARNING) == 1
