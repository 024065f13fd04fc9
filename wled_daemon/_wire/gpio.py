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
    """A GPIO output line, with an optional loopback input that counts the output's edges.

    The output and the input are claimed in one request. For a request of several lines, the kernel
    counts edges in the hard interrupt handler. For a single line, the kernel counts edges in the
    interrupt thread, and that thread misses edges when it runs late.
    """

    def __init__(self, line: Line, active_low: bool = False, loopback: Line | None = None) -> None:
        self._offset = line.offset
        self._loopback = loopback
        self._active_low = active_low
        self._bias = Bias.AS_IS
        with explained(line.name, line.chip_path), gpiod.Chip(line.chip_path) as chip:
            # Keep the line's direction as it is. Requesting the line as an output would drive it at
            # once: a low would turn off a backlight that is on, and a high would bring a backlight
            # that is off to full brightness.
            as_is = gpiod.LineSettings(direction=Direction.AS_IS, active_low=active_low)
            self._request = chip.request_lines(
                self._config(as_is, Edge.NONE), consumer=CONSUMER, event_buffer_size=_EVENT_BUFFER
            )
            super().__init__(self._request.fd, 1 << self._request.offsets.index(line.offset))
            self.place = line.chip_path, line.offset
            self.found_driven = chip.get_line_info(line.offset).direction == Direction.OUTPUT
            self.high = self.found_driven and self._request.get_value(line.offset) == Value.ACTIVE

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        # Set a pull resistor on the loopback input, so that the input reads a steady low if its
        # wire to the output is missing. Some GPIO drivers refuse any pull setting.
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
        """Turn the loopback input's edge interrupts on or off. Return whether they are on now.

        Do not enable interrupts that are already on: an Allwinner SoC would stop delivering them.
        On that SoC, each reconfiguration switches the pin from its interrupt function to plain
        input. The kernel switches the pin back only if the edge detection setting has changed.
        """
        try:
            # Detect rising edges only. With both edges enabled, the kernel often reports the wrong
            # direction, and the doubled number of interrupts lengthens the pulses being sent.
            self._reconfigure(self.high, Edge.RISING if enabled else Edge.NONE)
        except OSError as error:
            if not enabled or error.errno == errno.ENODEV:
                raise
            return self.loopback_interrupts(False)
        return enabled

    def _reconfigure(self, high: bool, edges: Edge) -> None:
        """Drive the output high or low, and set which edges the loopback input detects."""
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
        """Return gpiod's settings for the output line and the loopback input, keyed by offset."""
        config: dict[Any, gpiod.LineSettings | None] = {self._offset: output}
        if self._loopback:
            config[self._loopback.offset] = gpiod.LineSettings(
                direction=Direction.INPUT,
                edge_detection=edges,
                active_low=self._active_low,
                bias=self._bias,
            )
        return config
