"""Finds GPIO lines by name.

Importing this module raises HardwareError unless gpiod 2.2 or later is installed.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from wled_daemon._config.settings import LineName
from wled_daemon._errors import HardwareError, suggest_pin
from wled_daemon._hardware import raspberry_pi
from wled_daemon._hardware.pinmux import pin_user
from wled_daemon._hardware.rights import device_fix

_NEEDS_GPIOD = "install it with 'pip install \"gpiod>=2.2\"', or use the wled-daemon package"
try:
    import gpiod
except ImportError:
    raise HardwareError(f"the gpiod module is missing; {_NEEDS_GPIOD}") from None
if not hasattr(gpiod, "request_lines") or gpiod.__version__.startswith(("2.0.", "2.1.")):
    raise HardwareError(f"this gpiod module is older than 2.2; {_NEEDS_GPIOD}")

CONSUMER = "wled-daemon"  # The name under which the kernel lists the lines that we hold.

_DEV = Path("/dev")


class _Fit(IntEnum):
    """How well a line matches the name in the config, from best to worst."""

    EXACT = 0
    OTHER_CASE = 1
    PI_NUMBER = 2  # The name is "GPIOn", and the line has offset n on a Raspberry Pi's GPIO chip.


class Line(NamedTuple):
    """A GPIO line that was found on this machine."""

    name: LineName
    chip_path: str
    chip_label: str
    offset: int
    holder: str | None  # The program or driver that has claimed the line, or None if it is free.

    @property
    def identity(self) -> str:
        """A unique key, such as "/dev/gpiochip0:4". All names for one line give the same key."""
        return f"{self.chip_path}:{self.offset}"

    def caution(self) -> str | None:
        """Return a warning, with the fix, if a device such as a UART also uses the line's pin."""
        if user := pin_user(self.chip_path, self.chip_label, self.offset):
            return (
                f"{self.name} is in use by {user}, and whichever of that device and the daemon"
                " starts last takes the pin, with no error; turn that device off, or choose"
                " another line"
            )
        return None

    def require_free(self) -> None:
        if self.holder is not None:
            raise HardwareError(
                f"line {self.name} is held by {self.holder!r}; stop that program or remove"
                " that overlay, or choose another line"
            )


def find_line(name: LineName) -> Line:
    """Return the line that best matches `name`.

    Raises HardwareError if no line matches, or if several match equally well.
    """
    paths = sorted({path.resolve() for path in _DEV.glob("gpiochip*")})
    if device := _device(name):
        paths = [device.resolve()]
    if not paths:
        raise HardwareError(
            f"no line {name}: this machine has no /dev/gpiochip*; to run without hardware,"
            " use --simulate"
        )
    found: list[tuple[_Fit, Line]] = []
    denied: HardwareError | None = None
    for path in paths:
        try:
            with explained(name, str(path)), gpiod.Chip(str(path)) as chip:
                found += _search(chip, name)
        except HardwareError as error:
            denied = denied or error  # Another chip may still have the line.

    matches = [line for fit, line in found if fit == min(fit for fit, _ in found)]
    if len(matches) > 1:
        choices = " or ".join(f'"{line.identity}"' for line in matches[:4])
        raise HardwareError(f"several lines go by {name}; write {choices}")
    if matches:
        return matches[0]
    if denied:
        raise denied
    raise _unknown(name, paths)


def _unknown(name: LineName, paths: list[Path]) -> HardwareError:
    """Return the error for a name that matches no line, with advice on what to write instead."""
    from wled_daemon._hardware.line_offer import ChipLines, chips_on_offer, lines_on_offer

    chips = []
    for path in paths:
        with explained(name, str(path)), gpiod.Chip(str(path)) as chip:
            info = chip.get_info()
            names = [chip.get_line_info(offset).name for offset in range(info.num_lines)]
        if raspberry_pi.is_pi(info.label):
            names += (f"GPIO{offset}" for offset in range(info.num_lines))
        chips.append(ChipLines(info.label, info.num_lines, list(filter(None, names))))
    if name.offset is None:
        known = (it for chip in chips for it in chip.names)
        kind, advice = "line", suggest_pin(name.name, known, lines_on_offer(chips))
    else:
        labels = (chip.label for chip in chips)
        kind, advice = "chip", suggest_pin(name.name, labels, chips_on_offer(chips))
    return HardwareError(f"there is no GPIO {kind} {name.name!r}; {advice}")


def _device(name: LineName) -> Path | None:
    """Return the path of the GPIO chip in a CHIP:OFFSET name, or None to search all chips.

    A path is returned in two cases. CHIP may be an absolute path. Or CHIP may be a name such as
    "gpiochip4" whose entry in /dev is a symbolic link.
    """
    if name.offset is None:
        return None
    path = _DEV / name.name
    is_node = re.fullmatch("gpiochip[0-9]+", name.name) and path.is_symlink()
    return path if is_node or name.name.startswith("/") else None


def _search(chip: gpiod.Chip, name: LineName) -> Iterator[tuple[_Fit, Line]]:
    """Yield each line of `chip` that matches `name`, and how well it matches."""
    info = chip.get_info()

    def line(offset: int, spelling: LineName = name) -> Line:
        its = chip.get_line_info(offset)
        holder = (its.consumer or "the kernel") if its.used else None
        return Line(spelling, chip.path, info.label, offset, holder)

    if name.offset is not None:
        if _device(name) or name.name in (info.label, info.name):
            if name.offset >= info.num_lines:
                raise HardwareError(
                    f"there is no line {name}; that chip's offsets are 0 to {info.num_lines - 1}"
                )
            yield _Fit.EXACT, line(name.offset)
        return
    for offset in range(info.num_lines):
        its_name = chip.get_line_info(offset).name
        if its_name and its_name.casefold() == name.name.casefold():
            fit = _Fit.EXACT if its_name == name.name else _Fit.OTHER_CASE
            yield fit, line(offset, LineName(its_name))
    number = raspberry_pi.offset_of(name.name)
    if raspberry_pi.is_pi(info.label) and number is not None and number < info.num_lines:
        yield _Fit.PI_NUMBER, line(number)


@contextmanager
def explained(name: LineName, chip_path: str) -> Iterator[None]:
    """Turn an OSError from a GPIO chip into a HardwareError that says what to do."""
    try:
        yield
    except PermissionError:
        fix = device_fix(_access(chip_path))
        raise HardwareError(f"no permission to open {chip_path}; {fix}") from None
    except OSError as error:
        raise HardwareError(
            f"line {name} on {chip_path} cannot be claimed: {error.strerror};"
            " check that this is a GPIO chip, and that nothing else uses the line"
        ) from None


def _access(path: str) -> str:
    """Return advice on how to get permission to open the device at `path`."""
    try:
        group = Path(path).group()
    except (KeyError, OSError):
        group = "root"
    if group == "root" or os.access(path, os.R_OK | os.W_OK):
        return "run the daemon as its systemd service, or as root"
    return f"add this user to the group {group!r}, or run the daemon as its systemd service"
