import pytest

from tests.vm.guest.desk import settle
from tests.vm.guest.desk_fixtures import plug_in  # noqa: F401
from tests.vm.guest.panel import Panel, set_parameters
from tests.vm.guest.system import CONFIG, UNIT, run
from tests.vm.lit.lights import LEVELS, Lights, call, config


@pytest.fixture(scope="session")
def since_boot():
    settle(20)
    return Lights()


@pytest.fixture
def start(since_boot):
    """Yield a function that applies a config to the service and sets the brightnesses in LEVELS."""

    def start(extra="", **keys):
        CONFIG.write_text(config(extra, **keys))
        run("systemctl", "reload-or-restart", UNIT)
        for name, level in LEVELS.items():
            call(name, "SetBrightness", "u", level)
        settle(2)
        return since_boot

    yield start
    set_parameters(failing=0, failures=0, stuck=0)
    if Panel(1).bound:
        Panel(1).unbind()
