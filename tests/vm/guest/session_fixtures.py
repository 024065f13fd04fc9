import pytest

from tests.vm.guest.desk import Keyboard
from tests.vm.guest.desk_fixtures import pin, with_module
from tests.vm.guest.seat import log

__all__ = ["keyboard", "pin", "pytest_runtest_makereport", "with_module"]


@pytest.fixture(scope="session")
def keyboard():
    """A desktop's fixture asks for it, so that it is there before the desktop starts."""
    keyboard = Keyboard(range(1, 249))
    yield keyboard
    keyboard.unplug()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A desktop says only in the journal why it did not start, or did nothing."""
    report = yield
    if report.failed:
        report.sections.append(("journal", log()))
    return report
