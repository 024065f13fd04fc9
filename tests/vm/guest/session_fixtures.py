"""Fixtures for the tests that run a real desktop session."""

import pytest

from tests.vm.guest.desk import Keyboard
from tests.vm.guest.desk_fixtures import pin, with_module
from tests.vm.guest.seat import log

__all__ = ["keyboard", "pin", "pytest_runtest_makereport", "with_module"]


@pytest.fixture(scope="session")
def keyboard():
    """Yield a virtual keyboard with all the usual keys.

    Each desktop's fixture depends on this one, so that the keyboard exists before the desktop
    starts.
    """
    keyboard = Keyboard(range(1, 249))
    yield keyboard
    keyboard.unplug()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Add the end of the journal to the report of a failed test.

    If a desktop fails to start or to react, the reason appears only in the journal.
    """
    report = yield
    if report.failed:
        report.sections.append(("journal", log()))
    return report
