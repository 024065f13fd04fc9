"""Logs the emulated Raspberry Pi's edges with the kernel's tracepoint for GPIO writes."""

import re
from pathlib import Path

import pytest

from tests.vm.guest.fixtures import *  # noqa: F403
from tests.vm.guest.wire import EN_SET, Edge

TRACING = Path("/sys/kernel/tracing")
FIRST_GPIO = 512  # The global GPIO number that the tracepoint prints for the chip's offset 0.


class TracedPin:
    """Replaces Wire for an Observer, and reports the header pin `offset` as the line EN_SET."""

    def __init__(self):
        self.offset = 17
        (TRACING / "trace_clock").write_text("mono")
        (TRACING / "events/gpio/gpio_value/enable").write_text("1")
        self.clear()

    def edges(self):
        """Return the pin's writes, timed to the microsecond, even those that changed nothing."""
        pattern = rf"(\d+)\.(\d{{6}}): gpio_value: {FIRST_GPIO + self.offset} set (\d)"
        rows = re.findall(pattern, (TRACING / "trace").read_text())
        return [Edge(int(s + us) * 1000, EN_SET, int(level)) for s, us, level in rows]

    def clear(self):
        (TRACING / "trace").write_text("")


@pytest.fixture
def wire():
    return TracedPin()
