"""Installs the armhf package, and records the edges on GPIO lines with a kernel tracepoint."""

import re
import shutil
from pathlib import Path

import pytest

from tests.support.datasheets import case
from tests.vm.guest.desk_fixtures import plug_in  # noqa: F401
from tests.vm.guest.observer import Observer
from tests.vm.guest.system import FILES, run
from tests.vm.guest.wire import EN_SET, Edge

_FIRST_GPIO = 512  # The kernel's global GPIO number for the controller's line 0.
_EN_SET_OFFSET, _BACKLIGHT_OFFSET = 0, 1


class TracedLine:
    """Logs the writes to one GPIO line. An `Observer` can use this class in place of `Wire`.

    Each line has a trace buffer of its own, so `clear` does not affect other lines.
    """

    def __init__(self, offset):
        self._buffer = Path(f"/sys/kernel/tracing/instances/line{offset}")
        self._buffer.mkdir()
        (self._buffer / "trace_clock").write_text("mono")
        event = self._buffer / "events/gpio/gpio_value"
        (event / "filter").write_text(f"gpio == {_FIRST_GPIO + offset}")
        (event / "enable").write_text("1")

    def edges(self):
        """Return every write to the line, even of an unchanged value. Times have 1 us precision."""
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
    """A simulated AAT3104-1 LED driver chip, fed with the edges on the GPIO line EN_SET."""
    return Observer(TracedLine(_EN_SET_OFFSET), case("AAT3104-1"))


@pytest.fixture(scope="session")
def backlight_line():
    """The log of writes to the GPIO line that Linux's gpio-backlight driver controls."""
    return TracedLine(_BACKLIGHT_OFFSET)
