"""Installs the armhf package, and reads the edges of the board's lines from a kernel tracepoint."""

import re
import shutil
from pathlib import Path

import pytest

from tests.support.datasheets import case
from tests.vm.guest.desk_fixtures import plug_in  # noqa: F401
from tests.vm.guest.observer import Observer
from tests.vm.guest.system import FILES, run
from tests.vm.guest.wire import EN_SET, Edge

_FIRST_GPIO = 512  # The kernel's own number for offset 0.
_EN_SET_OFFSET, _BACKLIGHT_OFFSET = 0, 1


class TracedLine:
    """The log of one GPIO line, with as much of Wire's interface as an Observer needs.

    Each line has a trace buffer of its own, so clearing one log leaves the other.
    """

    def __init__(self, offset):
        self._buffer = Path(f"/sys/kernel/tracing/instances/line{offset}")
        self._buffer.mkdir()
        (self._buffer / "trace_clock").write_text("mono")
        event = self._buffer / "events/gpio/gpio_value"
        (event / "filter").write_text(f"gpio == {_FIRST_GPIO + offset}")
        (event / "enable").write_text("1")

    def edges(self):
        """Return every write, timed to the microsecond, even one that left the level as it was."""
        pattern = r"(\d+)\.(\d{6}): gpio_value: \d+ set (\d)"
        rows = re.findall(pattern, (self._buffer / "trace").read_text())
        return [Edge(int(s + us) * 1000, EN_SET, int(level)) for s, us, level in rows]

    def clear(self):
        (self._buffer / "trace").write_text("")


@pytest.fixture(scope="session", autouse=True)
def installed():
    (package,) = FILES.glob("wled-daemon_*_armhf.deb")
    run("dpkg", "--install", shutil.copy(package, "/var/tmp"))


@pytest.fixture(scope="session")
def pin():
    """A model of an AAT3104-1 that follows the line EN_SET."""
    return Observer(TracedLine(_EN_SET_OFFSET), case("AAT3104-1"))


@pytest.fixture(scope="session")
def backlight_line():
    """The log of the line that Linux's gpio-backlight drives."""
    return TracedLine(_BACKLIGHT_OFFSET)
