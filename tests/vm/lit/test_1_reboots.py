"""A typo, and then a reboot. Each boot begins with its test here, and ends in test_z_typos.py."""

from pathlib import Path

import pytest

from tests.vm.guest.system import CONFIG, MA, UNIT, refused, unit
from tests.vm.guest.wire import EN_SET
from tests.vm.lit.lights import LEVELS, unit_log


def test_systemd_has_the_display_until_it_is_set_up(since_boot):
    assert since_boot.panel.systemd_restores()


@pytest.mark.boot(2)
def test_with_an_unknown_key_each_light_is_at_its_saved_level(since_boot):
    lights = since_boot
    assert lights.levels() == LEVELS and lights.rests("absolute") == [MA[LEVELS["absolute"]]]
    assert (unit("ActiveState"), unit("ExecMainStatus")) == ("failed", "78")
    assert "off_after" in unit("StatusText") and "off_after" in unit_log()
    assert "absolute: AAT3104-1 at level 12 of 16, by the settings that it last" in unit_log()


@pytest.mark.boot(2)
def test_systemd_has_neither_saved_our_0_nor_restored_anything(since_boot):
    saved = [it.read_text() for it in Path("/var/lib/systemd/backlight").glob("*.0:*")]
    assert "0\n" not in saved
    assert since_boot.panel.news() == [255, 200] and not since_boot.panel.systemd_restores()


@pytest.mark.boot(2)
def test_further_failed_starts_leave_the_lights_alone(since_boot):
    assert "off_after" in refused("wledctl", "get")
    refused("systemctl", "start", UNIT)
    assert (since_boot.levels(), since_boot.edges) == (LEVELS, [])


@pytest.mark.boot(3)
def test_with_broken_toml_only_the_lines_that_it_still_names_are_driven(since_boot):
    assert since_boot.levels() == LEVELS | {"absolute": 0}
    assert EN_SET not in {edge.line for edge in since_boot.edges}
    assert "not valid TOML" in unit("StatusText")
    assert f"absolute is not driven: {CONFIG} no longer names" in unit_log()
