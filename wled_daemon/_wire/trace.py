"""Records the changes of the chips' pins in a Value Change Dump (VCD) file.

The times are the daemon's own clock readings, taken as it drives the pins.
"""

import logging
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from wled_daemon import __version__
from wled_daemon._config.settings import ChipConfig
from wled_daemon._errors import WledError
from wled_daemon._wire.board import Board
from wled_daemon._wire.pin import Transition

_log = logging.getLogger(__name__)

# The VCD file's time unit. The viewer PulseView creates one sample per unit, so a finer unit would
# waste memory. This unit is just fine enough for the shortest pulses.
_UNIT_NS = 100


class Trace:
    """A VCD file with one signal for each pin of each backlight.

    A VCD file must declare all signals in its header. So a backlight that is added later, by a
    reload of the config, is not traced.
    """

    def __init__(self, path: Path, backlights: Iterable[ChipConfig]) -> None:
        self._path = path
        self._start_ns = time.monotonic_ns()
        self._last_timestamp = 0
        self._lock = threading.Lock()
        self._open_actions = 0
        self._pending: list[tuple[int, str]] = []
        self._channels: dict[tuple[str, str], _Channel] = {}

        header = [f"$version wled-daemon {__version__} $end", f"$timescale {_UNIT_NS} ns $end"]
        header.append("$scope module wled $end")
        for backlight in backlights:
            for signal in _signals(backlight):
                channel = _Channel(self, f"s{len(self._channels)}", analog=signal == "duty")
                self._channels[backlight.name, signal] = channel
                kind = "real 64" if channel.analog else "wire 1"
                header.append(f"$var {kind} {channel.code} {backlight.name}_{signal} $end")
        header += "$upscope $end", "$enddefinitions $end", "#0"
        header += (channel.format(0) for channel in self._channels.values())
        try:
            self._file = path.open("w")
        except OSError as error:
            raise WledError(f"{path}: cannot write the trace: {error.strerror}") from None
        self._write(header)

    def attach(self, config: ChipConfig, board: Board) -> None:
        """Start tracing a backlight's pins, except any that the VCD file's header lacks."""
        for signal, output in zip(_signals(config), board.outputs(), strict=True):
            if channel := self._channels.get((config.name, signal)):
                output.probes.append(channel)

    def close(self) -> None:
        with self._lock:
            self._write([f"#{self._timestamp(time.monotonic_ns())}"])
            with suppress(OSError):
                self._file.close()

    def begin(self) -> None:
        """Note that an action on a pin has begun. Each call is followed by one `record`."""
        with self._lock:
            self._open_actions += 1

    def record(self, lines: Iterable[tuple[int, str]]) -> None:
        """Note that an action on a pin has ended, and add the pin's changes to the trace.

        Each item of `lines` is a time in ns and a line of text for the VCD file.
        """
        # Times in a VCD file must ascend, so buffer the lines until no action is under way on any
        # pin. Actions can be reported out of order: a long flash is reported only when it ends, so
        # pulses sent during the flash are reported first.
        with self._lock:
            self._pending += lines
            self._open_actions -= 1
            if self._open_actions:
                return
            text = []
            for at_ns, line in sorted(self._pending):
                if (timestamp := self._timestamp(at_ns)) > self._last_timestamp:
                    self._last_timestamp = timestamp
                    text.append(f"#{timestamp}")
                text.append(line)
            self._pending.clear()
            self._write(text)

    def _timestamp(self, at_ns: int) -> int:
        return (at_ns - self._start_ns) // _UNIT_NS

    def _write(self, lines: list[str]) -> None:
        if self._file.closed:
            return
        try:
            self._file.writelines(f"{line}\n" for line in lines)
            self._file.flush()
        except OSError as error:
            _log.warning("%s: the trace ends here: %s", self._path, error.strerror)
            with suppress(OSError):
                self._file.close()


class _Channel:
    """Writes one pin's changes to the trace, under the VCD identifier `code`."""

    def __init__(self, trace: Trace, code: str, analog: bool) -> None:
        self._trace = trace
        self.code = code
        self.analog = analog

    def format(self, value: int) -> str:
        return f"r{value} {self.code}" if self.analog else f"{value:d}{self.code}"

    def begin(self) -> None:
        self._trace.begin()

    def record(self, changes: Sequence[Transition]) -> None:
        self._trace.record((at_ns, self.format(value)) for at_ns, value in changes)


def _signals(config: ChipConfig) -> list[str]:
    """Return the names of a backlight's signals, in the order of Board.outputs()."""
    wiring = config.wiring
    optional = {"sel": wiring.sel_line, "en_fl": wiring.flash_line}
    return ["duty" if wiring.pwm else "en_set", *(name for name in optional if optional[name])]
