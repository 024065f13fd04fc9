"""Fixtures for the tests that use the fake kernel backlights of lab_display.c."""

import pytest

from tests.vm.guest.desk import configure, settle
from tests.vm.guest.desk_fixtures import plug_in  # noqa: F401
from tests.vm.guest.panel import AUTO, NAME, Panel, set_parameters
from tests.vm.guest.system import run, set_level, unit


@pytest.fixture
def panel():
    """Yield a fake kernel backlight at brightness 200 of 255, as the daemon's only light.

    After the test, clear the injected faults, and leave only the original backlight in place. Then
    assert that the daemon never restarted.
    """
    panel, other = Panel(), Panel(1)
    configure(panel=AUTO)
    set_parameters(count=0)
    set_level(200)
    assert panel.news()[-1] == 200
    yield panel
    set_parameters(failing=0, failures=0, stuck=0, write_ms=0)
    if other.bound:
        other.unbind()
    if panel.bound and panel.name != NAME:
        panel.unbind()
    if not panel.bound:
        panel.bind()
    settle()
    assert unit("NRestarts") == "0", run("journalctl", "-n", "50", "-u", "wled-daemon")
