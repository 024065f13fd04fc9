"""Claims GPIO lines through libgpiod, without moving them."""

import errno
from typing import Any

from wled_daemon import _limits
from wled_daemon._hardware.gpio_lines import CONSUMER, Line, explained
from wled_daemon._wire.loopback.tally import EdgeEvent
from wled_daemon._wire.pin import Pin

# isort: split
import gpiod  # After gpio_lines.py, which explains one that is missing or too old.
from gpiod.line import Bias, Direction, Edge, Value

_EVENT_BUFFER = 2 * _limits.CODES


class GpioPin(Pin):
    """An output line, and in the same request the input that is jumpered to it.

    Only in a request of several lines does the kernel number edges in the hard interrupt, where
    none is lost to a late thread.
    """

    def __init__(self, line: Line, active_low: bool = False, loopback: Line | None = None) -> None:
        self._offset = line.offset
        self._loopback = loopback
        self._active_low = active_low
        self._bias = Bias.AS_IS
        with explained(line.name, line.chip_path), gpiod.Chip(line.chip_path) as chip:
            # A request as an output would drive the line at once: low blanks a lit panel, and
            # high wakes a dark one at full current.
            as_is = gpiod.LineSettings(direction=Direction.AS_IS, active_low=active_low)
            self._request = chip.request_lines(
                self._config(as_is, Edge.NONE), consumer=CONSUMER, event_buffer_size=_EVENT_BUFFER
            )
            super().__init__(self._request.fd, 1 << self._request.offsets.index(line.offset))
            self.place = line.chip_path, line.offset
            self.found_driven = chip.get_line_info(line.offset).direction == Direction.OUTPUT
            self.high = self.found_driven and self._request.get_value(line.offset) == Value.ACTIVE

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        # The bias makes a missing jumper read as a steady low. Some drivers refuse any.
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
        """They must be off before they are enabled.

        On an Allwinner SoC, input and interrupt are two functions of a pin. Each reconfiguration
        makes it an input, and only one that changes the edges asks for the interrupt again.
        """
        try:
            # Rising edges only: with both, the kernel often reports the wrong type, and twice the
            # interrupts stretch the phases.
            self._reconfigure(self.high, Edge.RISING if enabled else Edge.NONE)
        except OSError as error:
            if not enabled or error.errno == errno.ENODEV:
                raise
            return self.loopback_interrupts(False)
        return enabled

    def _reconfigure(self, high: bool, edges: Edge) -> None:
        output = gpiod.LineSettings(
            direction=Direction.OUTPUT, active_low=self._active_low, output_value=Value(high)
        )
        try:
            self._request.reconfigure_lines(self._config(output, edges))
        except ValueError as error:  # What gpiod makes of EINVAL.
            raise OSError(errno.EINVAL, str(error)) from None

    def _config(
        self, output: gpiod.LineSettings, edges: Edge
    ) -> dict[Any, gpiod.LineSettings | None]:
        config: dict[Any, gpiod.LineSettings | None] = {self._offset: output}
        if self._loopback:
            config[self._loopback.offset] = gpiod.LineSettings(
                direction=Direction.INPUT,
                edge_detection=edges,
                active_low=self._active_low,
                bias=self._bias,
            )
        return config
