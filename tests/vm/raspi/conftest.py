"""Records GPIO writes on the emulated Raspberry Pi, through the kernel's gpio_value tracepoint."""

import re
from pathlib import Path

import pytest

from tests.vm.guest.fixtures import *  # noqa: F403
from tests.vm.guest.wire import EN_SET, Edge

TRACING = Path("/sys/kernel/tracing")
# The kernel's system-wide number for the Pi's GPIO 0. The tracepoint prints system-wide numbers.
FIRST_GPIO = 512


class TracedPin:
    """Reads the writes to the Pi's GPIO number `self.offset` from the kernel's trace.

    This class replaces Wire, the fake GPIO chip of the other VMs. Each write is reported as an edge
    on the line EN_SET, because the tests watch that line by default.
    """

    def __init__(self):
        self.offset = 17
        (TRACING / "trace_clock").write_text("mono")
        (TRACING / "events/gpio/gpio_value/enable").write_text("1")
        self.clear()

    def edges(self):
        """Return an Edge for every write to the pin, even if the level stayed the same.

        The times have a resolution of 1 µs.
        """
        pattern = rf"(\d+)\.(\d{{6}}): gpio_value: {FIRST_GPIO + self.offset} set (\d)"
        rows = re.findall(pattern, (TRACING / "trace").read_text())
        return [Edge(int(s + us) * 1000, EN_SET, int(level)) for s, us, level in rows]

    def clear(self):
        (TRACING / "trace").write_text("")


@pytest.fixture
def wire():
    return TracedPin()
