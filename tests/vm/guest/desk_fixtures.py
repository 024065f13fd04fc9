"""Fixtures for tests of the installed service with input devices and the wled-backlight module."""

import pytest

from tests.support.datasheets import case
from tests.vm.guest.desk import Keyboard, configure, load_module, settle
from tests.vm.guest.observer import Observer
from tests.vm.guest.system import run, set_level, unit
from tests.vm.guest.wire import Wire


@pytest.fixture(scope="session")
def pin():
    """Return an Observer, which works out an AAT3104-1's LED current from the line EN_SET.

    All tests share the one Observer, so that it sees every edge since the VM booted.
    """
    return Observer(Wire(), case("AAT3104-1"))


@pytest.fixture
def plug_in():
    """Yield a function that adds an input device, by default a Keyboard, for this test only."""
    devices = []

    def plug(*arguments, kind=Keyboard):
        devices.append(kind(*arguments))
        return devices[-1]

    yield plug
    for device in devices:
        device.unplug()


@pytest.fixture
def with_module(pin):
    """Start the test at brightness level 8, with the wled-backlight kernel module loaded."""
    yield from _at_level_8(pin, module=True)


@pytest.fixture
def without_module(pin):
    """Start the test at brightness level 8, with the wled-backlight kernel module unloaded."""
    yield from _at_level_8(pin, module=False)


def _at_level_8(pin, module):
    """Apply the default config and set brightness level 8, then yield to the test.

    After the test, assert that the daemon never restarted.
    """
    configure()
    load_module(module)
    set_level(8)
    pin.assert_at(8)
    yield
    Wire().clear_faults()
    settle()
    assert unit("NRestarts") == "0", run("journalctl", "-n", "50", "-u", "wled-daemon")
