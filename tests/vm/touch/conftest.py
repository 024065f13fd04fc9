"""Fixtures for the tests of touch, with real programs as the application."""

import pytest

from tests.vm.display.conftest import panel  # noqa: F401
from tests.vm.guest.desk_fixtures import plug_in  # noqa: F401
from tests.vm.guest.devices import Touchscreen
from tests.vm.guest.session_fixtures import pytest_runtest_makereport  # noqa: F401


@pytest.fixture(scope="module")
def screen():
    screen = Touchscreen()
    yield screen
    screen.unplug()
