"""Fixtures and test selection for pytest inside a guest."""

import os

import pytest

from tests.vm.guest.wire import Wire


@pytest.fixture
def wire() -> Wire:
    """Reset and return the fake GPIO chip.

    It then injects no faults, every line is an input that reads low, and the log is empty.
    """
    wire = Wire()
    wire.reset()
    return wire


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Select the tests for the VM's present boot.

    A test marked `boot(N)` runs in the Nth boot. An unmarked test runs in the first.
    """
    boot, boots = (int(os.environ.get(name, 1)) for name in ("LAB_BOOT", "LAB_BOOTS"))
    for item in items:
        if not 1 <= _boot_of(item) <= boots:
            raise pytest.UsageError(f"{item.nodeid} asks for boot {_boot_of(item)} of {boots}")
    config.hook.pytest_deselected(items=[item for item in items if _boot_of(item) != boot])
    items[:] = [item for item in items if _boot_of(item) == boot]


def _boot_of(item: pytest.Item) -> int:
    marker = item.get_closest_marker("boot")
    return int(marker.args[0]) if marker else 1
