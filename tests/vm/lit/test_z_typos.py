"""After every other test of its boot: the mistake that the next boot finds."""

import pytest

from tests.vm.guest.system import CONFIG, refused
from tests.vm.lit.lights import config


def test_an_unknown_key_after_a_boot_that_ends_dark(start):
    assert start(on_exit="off").panel.systemd_restores()  # So it would save at the shutdown.
    CONFIG.write_text(config("[idle]\noff_after = 60\n", on_exit="off"))
    assert "off_after" in refused("wled-daemon", "--check")


@pytest.mark.boot(2)
def test_a_time_without_quotes_and_another_line():
    text = config('[[night]]\nfrom = 22:00\nto = "07:00"\n').replace('"EN_SET"', '"GPIO17"')
    CONFIG.write_text(text)
    assert "not valid TOML" in refused("wled-daemon", "--check")
