"""Claims GPIO lines through libgpiod, without changing their levels."""

import errno
from typing import Any

from wled_daemon import _limits
from wled_daemon._hardware.gpio_lines import CONSUMER, Line, explained
from wled_daemon._wire.loopback.tally import EdgeEvent
from wled_daemon._wire.pin import Pin

# isort: split
import gpiod  # Imported after gpio_lines.py, which reports a missing or outdated gpiod.
from gpiod.line import Bias, Direction, Edge, Value

_EVENT_BUFFER = 2 * _limits.CODES


class GpioPin(Pin):
    """A GPIO output line, together with its loopback input if it has one.

    Both lines are in one request. Only in a request of several lines does the kernel number the
    edges in the hard interrupt, so that a late interrupt thread loses none.
    """

    def __init__(self, line: Line, active_low: bool = False, loopback: Line | None = None) -> None:
        self._offset = line.offset
        self._loopback = loopback
        self._active_low = active_low
        self._bias = Bias.AS_IS
        with explained(line.name, line.chip_path), gpiod.Chip(line.chip_path) as chip:
            # Keep the line's direction as it is. A request as an output would drive the line at
            # once: low blanks a lit panel, and high wakes a dark one at full current.
            as_is = gpiod.LineSettings(direction=Direction.AS_IS, active_low=active_low)
            self._request = chip.request_lines(
                self._config(as_is, Edge.NONE), consumer=CONSUMER, event_buffer_size=_EVENT_BUFFER
            )
            super().__init__(self._request.fd, 1 << self._request.offsets.index(line.offset))
            self.place = line.chip_path, line.offset
            self.found_driven = chip.get_line_info(line.offset).direction == Direction.OUTPUT
            self.high = self.found_driven and self._request.get_value(line.offset) == Value.ACTIVE

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        # Bias the loopback so that it reads as a steady low if the jumper is missing. Some drivers
        # refuse any bias.
        self._bias = Bias.PULL_UP if self._active_low else Bias.PULL_DOWN
        try:
            self._reconfigure(high, Edge.NONE)
        except OSError:
            self._bias = Bias.AS_IS
            self._reconfigure(high, Edge.NONE)
        super().take_over(high, length_ns)

    def release(self) -> None:
        if self._request:  # gpiod 2.2 raises on a second release.
            self._request.release()

    def loopback_high(self) -> bool:
        assert self._loopback
        return self._request.get_value(self._loopback.offset) == Value.ACTIVE

    def loopback_events(self, timeout_s: float) -> list[EdgeEvent]:
        if not self._request.wait_edge_events(timeout_s):
            return []
        events = self._request.read_edge_events(_EVENT_BUFFER)
        return [EdgeEvent(event.timestamp_ns, event.global_seqno) for event in events]

    def loopback_interrupts(self, enabled: bool) -> bool:
        """Turn the loopback's edge interrupts on or off. Return whether they are on now.

        Enable them only while they are off. On an Allwinner SoC, input and interrupt are two
        functions of a pin. Each reconfiguration makes the pin an input, and only one that changes
        the edge detection requests the interrupt again.
        """
        try:
            # Detect rising edges only. With both kinds, the kernel often reports the wrong kind,
            # and twice as many interrupts stretch the phases.
            self._reconfigure(self.high, Edge.RISING if enabled else Edge.NONE)
        except OSError as error:
            if not enabled or error.errno == errno.ENODEV:
                raise
            return self.loopback_interrupts(False)
        return enabled

    def _reconfigure(self, high: bool, edges: Edge) -> None:
        """Drive the output at the level `high`, and set the loopback's edge detection."""
        output = gpiod.LineSettings(
            direction=Direction.OUTPUT, active_low=self._active_low, output_value=Value(high)
        )
        try:
            self._request.reconfigure_lines(self._config(output, edges))
        except ValueError as error:  # gpiod raises ValueError for EINVAL.
            raise OSError(errno.EINVAL, str(error)) from None

    def _config(
        self, output: gpiod.LineSettings, edges: Edge
    ) -> dict[Any, gpiod.LineSettings | None]:
        """Return gpiod's settings for the output line and the loopback, by offset."""
        config: dict[Any, gpiod.LineSettings | None] = {self._offset: output}
        if self._loopback:
            config[self._loopback.offset] = gpiod.LineSettings(
                direction=Direction.INPUT,
                edge_detection=edges,
                active_low=self._active_low,
                bias=self._bias,
            )
        return config
