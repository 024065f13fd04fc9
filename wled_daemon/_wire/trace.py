"""Writes the outputs' changes, by the emitter's clock, as a Value Change Dump."""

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

_TICK_NS = 100  # PulseView makes a sample of every tick, so no finer than the phases need.


class Trace:
    """A dump declares its signals first, so a backlight that a reload adds is not in it."""

    def __init__(self, path: Path, backlights: Iterable[ChipConfig]) -> None:
        self._path = path
        self._start_ns = time.monotonic_ns()
        self._tick = 0
        self._lock = threading.Lock()
        self._open_actions = 0
        self._pending: list[tuple[int, str]] = []
        self._channels: dict[tuple[str, str], _Channel] = {}

        header = [f"$version wled-daemon {__version__} $end", f"$timescale {_TICK_NS} ns $end"]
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
        for signal, output in zip(_signals(config), board.outputs(), strict=True):
            if channel := self._channels.get((config.name, signal)):
                output.probes.append(channel)

    def close(self) -> None:
        with self._lock:
            self._write([f"#{self._ticks(time.monotonic_ns())}"])
            with suppress(OSError):
                self._file.close()

    def begin(self) -> None:
        with self._lock:
            self._open_actions += 1

    def record(self, lines: Iterable[tuple[int, str]]) -> None:
        # A flash overlaps bursts and reports when it ends, but a dump's time only moves forward.
        with self._lock:
            self._pending += lines
            self._open_actions -= 1
            if self._open_actions:
                return
            text = []
            for at_ns, line in sorted(self._pending):
                if (tick := self._ticks(at_ns)) > self._tick:
                    self._tick = tick
                    text.append(f"#{tick}")
                text.append(line)
            self._pending.clear()
            self._write(text)

    def _ticks(self, at_ns: int) -> int:
        return (at_ns - self._start_ns) // _TICK_NS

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
    """A probe on one output."""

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
    """In the order of Board.outputs()."""
    wiring = config.wiring
    optional = {"sel": wiring.sel_line, "en_fl": wiring.flash_line}
    return ["duty" if wiring.pwm else "en_set", *(name for name in optional if optional[name])]
