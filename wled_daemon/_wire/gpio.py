"""Finds GPIO lines and claims them through libgpiod, without moving them."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from wled_daemon import _limits
from wled_daemon._config.settings import LineName
from wled_daemon._errors import HardwareError, suggest
from wled_daemon._wire.loopback import Event
from wled_daemon._wire.pin import Pin

_NEEDS_GPIOD = "install it with 'pip install \"gpiod>=2.2\"', or use the wled-daemon package"
try:
    import gpiod
except ImportError:
    raise HardwareError(f"the gpiod module is missing; {_NEEDS_GPIOD}") from None
if not hasattr(gpiod, "request_lines") or gpiod.__version__.startswith(("2.0.", "2.1.")):
    raise HardwareError(f"this gpiod module is older than 2.2; {_NEEDS_GPIOD}")

from gpiod.line import Bias, Direction, Edge, Value  # noqa: E402

CONSUMER = "wled-daemon"

_EVENT_BUFFER = 2 * _limits.CODES


class Line(NamedTuple):
    """A line that exists."""

    name: LineName
    chip_path: str
    offset: int
    holder: str | None

    @property
    def identity(self) -> str:
        return f"{self.chip_path}:{self.offset}"

    def require_free(self) -> None:
        if self.holder is not None:
            raise HardwareError(
                f"line {self.name} is held by {self.holder!r}; stop that program or remove"
                " that overlay, or choose another line"
            )


def find_line(name: LineName) -> Line:
    paths = sorted({path.resolve() for path in Path("/dev").glob("gpiochip*")})
    if name.offset is not None and name.name.startswith("/"):
        paths = [Path(name.name).resolve()]
    if not paths:
        raise HardwareError(
            f"no line {name}: this machine has no /dev/gpiochip*; to run without hardware,"
            " use --simulate"
        )
    matches: list[Line] = []
    known: list[str] = []
    denied: HardwareError | None = None
    for path in paths:
        try:
            with _explained(name, str(path)), gpiod.Chip(str(path)) as chip:
                matches += _search(chip, name, known)
        except HardwareError as error:
            denied = denied or error  # Another chip may still have the line.

    matches = [line for line in matches if line.name == name] or matches
    if len(matches) > 1:
        choices = " or ".join(f'"{line.identity}"' for line in matches[:4])
        raise HardwareError(f"several lines go by {name}; write {choices}")
    if matches:
        return matches[0]
    if denied:
        raise denied
    kind = "line" if name.offset is None else "chip"
    advice = suggest(name.name, known, "'gpioinfo' lists the chips and their lines")
    raise HardwareError(f"there is no GPIO {kind} {name.name!r}; {advice}")


def _search(chip: gpiod.Chip, name: LineName, known: list[str]) -> Iterator[Line]:
    """The chip's lines that fit in any letter case. Adds the names on offer to `known`."""
    info = chip.get_info()
    if name.offset is None:
        lines = [chip.get_line_info(offset) for offset in range(info.num_lines)]
        known += (line.name for line in lines if line.name)
        lines = [line for line in lines if (line.name or "").casefold() == name.name.casefold()]
    else:
        known.append(info.label)
        if not name.name.startswith("/") and name.name not in (info.label, info.name):
            return
        if name.offset >= info.num_lines:
            raise HardwareError(
                f"there is no line {name}; that chip's offsets are 0 to {info.num_lines - 1}"
            )
        lines = [chip.get_line_info(name.offset)]
    for line in lines:
        holder = (line.consumer or "the kernel") if line.used else None
        spelling = LineName(line.name) if name.offset is None else name
        yield Line(spelling, chip.path, line.offset, holder)


@contextmanager
def _explained(name: LineName, chip_path: str) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise HardwareError(f"no permission to open {chip_path}; {_access(chip_path)}") from None
    except OSError as error:
        hint = "check the line with 'gpioinfo'"
        if error.errno in (errno.ENXIO, errno.EOPNOTSUPP):
            hint += "; a loopback line must be able to raise interrupts"
        raise HardwareError(
            f"line {name} on {chip_path} cannot be claimed: {error.strerror}; {hint}"
        ) from None


def _access(path: str) -> str:
    try:
        group = Path(path).group()
    except (KeyError, OSError):
        group = "root"
    if group == "root" or os.access(path, os.R_OK | os.W_OK):
        return "run the daemon as its systemd service, or as root"
    return f"add this user to the group {group!r}, or run the daemon as its systemd service"


class GpioPin(Pin):
    """An output line, and in the same request the input that is jumpered to it.

    Only in a request of several lines does the kernel number edges in the hard interrupt, where
    none is lost to a late thread.
    """

    def __init__(self, line: Line, active_low: bool = False, loopback: Line | None = None) -> None:
        self._offset = line.offset
        self._loopback = loopback
        self._active_low = active_low
        with _explained(line.name, line.chip_path), gpiod.Chip(line.chip_path) as chip:
            # A request as an output would drive the line at once: low blanks a lit panel, and
            # high wakes a dark one at full current.
            as_is = gpiod.LineSettings(direction=Direction.AS_IS, active_low=active_low)
            self._request = chip.request_lines(
                self._config(as_is, Edge.RISING), consumer=CONSUMER, event_buffer_size=_EVENT_BUFFER
            )
            super().__init__(self._request.fd, 1 << self._request.offsets.index(line.offset))
            self.found_driven = chip.get_line_info(line.offset).direction == Direction.OUTPUT
            self.high = self.found_driven and self._request.get_value(line.offset) == Value.ACTIVE

    def take_over(self, high: bool, length_ns: int = 0) -> None:
        self._reconfigure(high, Edge.RISING)
        super().take_over(high, length_ns)

    def release(self) -> None:
        if self._request:  # gpiod 2.2 raises on a second release.
            self._request.release()

    def loopback_high(self) -> bool:
        assert self._loopback
        return self._request.get_value(self._loopback.offset) == Value.ACTIVE

    def loopback_events(self, timeout_s: float) -> list[Event]:
        if not self._request.wait_edge_events(timeout_s):
            return []
        events = self._request.read_edge_events(_EVENT_BUFFER)
        return [Event(event.timestamp_ns, event.global_seqno) for event in events]

    def loopback_interrupts(self, enabled: bool) -> None:
        self._reconfigure(self.high, Edge.RISING if enabled else Edge.NONE)

    def _reconfigure(self, high: bool, edges: Edge) -> None:
        output = gpiod.LineSettings(
            direction=Direction.OUTPUT, active_low=self._active_low, output_value=Value(high)
        )
        self._request.reconfigure_lines(self._config(output, edges))

    def _config(
        self, output: gpiod.LineSettings, edges: Edge
    ) -> dict[Any, gpiod.LineSettings | None]:
        config: dict[Any, gpiod.LineSettings | None] = {self._offset: output}
        if self._loopback:
            # Rising edges only: with both, the kernel often reports the wrong type, and twice the
            # interrupts stretch the phases. The bias makes a missing jumper read as a steady low.
            config[self._loopback.offset] = gpiod.LineSettings(
                direction=Direction.INPUT,
                edge_detection=edges,
                active_low=self._active_low,
                bias=Bias.PULL_UP if self._active_low else Bias.PULL_DOWN,
            )
        return config
