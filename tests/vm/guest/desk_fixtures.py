import pytest

from tests.support.datasheets import case
from tests.vm.guest.desk import Keyboard, configure, load_module, settle
from tests.vm.guest.observer import Observer
from tests.vm.guest.system import run, set_level, unit
from tests.vm.guest.wire import Wire


@pytest.fixture(scope="session")
def pin():
    """The AAT3104-1 on EN_SET, followed since the boot."""
    return Observer(Wire(), case("AAT3104-1"))


@pytest.fixture
def plug_in():
    devices = []

    def plug(*arguments, kind=Keyboard):
        devices.append(kind(*arguments))
        return devices[-1]

    yield plug
    for device in devices:
        device.unplug()


@pytest.fixture
def with_module(pin):
    yield from _at_level_8(pin, module=True)


@pytest.fixture
def without_module(pin):
    yield from _at_level_8(pin, module=False)


def _at_level_8(pin, module):
    configure()
    load_module(module)
    set_level(8)
    pin.assert_at(8)
    yield
    Wire().clear_faults()
    settle()
    assert unit("NRestarts") == "0", run("journalctl", "-n", "50", "-u", "wled-daemon")
