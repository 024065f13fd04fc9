import pytest

from tests.support.configs import toml
from tests.support.fixtures import bus, start_daemon  # noqa: F401

pytest.register_assert_rewrite("tests.support.bench")


@pytest.fixture
def simulate(start_daemon):  # noqa: F811
    """Starts a simulation of one backlight, by default an AAT3104-1."""

    def start(*flags, **keys):
        config = toml(panel={"chip": "AAT3104-1", "line": "GPIO17"} | keys)
        return start_daemon(config, "--simulate", *flags)

    return start
