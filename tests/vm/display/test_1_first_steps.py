"""Before every other test of its boot: what the display shows when nobody has asked yet."""

import pytest

from tests.support.manual import blocks
from tests.support.terminal import Terminal
from tests.vm.guest.desk import settle
from tests.vm.guest.panel import Panel
from tests.vm.guest.system import CONFIG, paste, refused, run

BEFORE_THE_REBOOT = 170


def test_until_it_is_set_up_the_display_is_left_to_systemd():
    settle(20)
    assert Panel().systemd_restores() and set(Panel().news()) == {255}


def test_the_recipe_for_the_pis_touch_display():
    setup, key, table, reload = blocks("docs/recipes.md", "A kiosk")
    with Terminal(*setup.removeprefix("sudo ").split()) as terminal:
        terminal.answer("Use it, rather than a chip", "yes")
        terminal.answer("dimmest readable value by eye?", "no")  # test_commands.py says yes.
        assert terminal.finish() == 0
    CONFIG.write_text(CONFIG.read_text() + key + table)
    paste(reload)
    for seconds, value in ((1, 127), (62, 38), (240, 0)):
        settle(seconds)
        assert Panel().value == value
    run("wledctl", "wake")


@pytest.mark.boot(2)
def test_a_reboot_while_dimmed_comes_back_at_the_chosen_level():
    settle(20)
    assert Panel().news() == [255, BEFORE_THE_REBOOT]
    assert not Panel().systemd_restores()


@pytest.mark.boot(3)
def test_a_power_cut_while_dark_at_level_1_comes_back_at_5_percent_though_the_device_is_late():
    settle(20)
    assert "waiting for a kernel backlight" in refused("wledctl", "get")
    run("modprobe", "lab_display")
    settle()
    (born_s, first), (lit_s, second) = Panel().log()
    assert (first, second) == (255, 13) and lit_s - born_s < 1
