"""Reads a GPIO input line and its edges."""

import logging

from wled_daemon._config.settings import LineName
from wled_daemon._hardware.gpio_lines import CONSUMER, explained, find_line

# isort: split
import gpiod  # Imported after gpio_lines.py, which reports a missing or outdated gpiod.
from gpiod.line import Bias, Direction, Edge, Value

_log = logging.getLogger(__name__)


class GpioInput:
    """A claimed GPIO input line. `fd` becomes readable when the line's level changes.

    A pull-up or pull-down holds the line at its inactive level, if the GPIO driver allows one. The
    constructor raises HardwareError if the line cannot be claimed.
    """

    def __init__(self, name: LineName, active_low: bool) -> None:
        self._active_low = active_low
        line = find_line(name)
        line.require_free()
        if caution := line.caution():
            _log.warning("%s", caution)
        self._offset = line.offset
        with explained(name, line.chip_path):
            try:
                self._request = self._claim(
                    line.chip_path, Bias.PULL_UP if active_low else Bias.PULL_DOWN
                )
            except (OSError, ValueError):
                self._request = self._claim(line.chip_path, Bias.AS_IS)
        self.fd = self._request.fd

    def read(self) -> tuple[bool, bool]:
        """Return two flags: the line became active since the last read, and it is active now."""
        events = self._request.read_edge_events() if self._request.wait_edge_events(0) else []
        rose = any(event.event_type is event.Type.RISING_EDGE for event in events)
        return rose, self._request.get_value(self._offset) == Value.ACTIVE

    def release(self) -> None:
        self._request.release()

    def _claim(self, chip_path: str, bias: Bias) -> gpiod.LineRequest:
        settings = gpiod.LineSettings(
            Direction.INPUT, edge_detection=Edge.BOTH, bias=bias, active_low=self._active_low
        )
        return gpiod.request_lines(chip_path, {self._offset: settings}, consumer=CONSUMER)
