"""Finds the UART, I²C bus or other device that uses a GPIO line's pin.

Such a pin can still show as a free GPIO line. Claiming the line takes the pin from the device.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from wled_daemon._hardware.raspberry_pi import is_pi, offset_of

_SYS = Path("/sys")


def pin_user(chip_path: str, chip_label: str, offset: int, sys: Path = _SYS) -> str | None:
    """Return the name of the device that uses a GPIO line's pin, or None if none is found."""
    with suppress(OSError):
        return _by_debugfs(sys / "kernel/debug/pinctrl", chip_label, offset)
    if is_pi(chip_label):
        with suppress(OSError):
            return _by_device_tree(sys, Path(chip_path).name, offset)
    return None


def _by_debugfs(pinctrl: Path, chip_label: str, offset: int) -> str | None:
    """Search debugfs for the device that uses the pin. This works on any SoC, but needs root."""
    for controller in pinctrl.iterdir():
        # On a Raspberry Pi, the `pins` file does not map GPIO offsets to pin numbers. No map is
        # needed there, because the two are equal.
        if is_pi(chip_label):
            pins = [str(offset)] if controller.name.endswith(chip_label) else []
        else:
            line = re.escape(f"{offset}:{chip_label}")
            pins = re.findall(rf"^pin (\d+) \(.*?\) {line}\s", _text(controller / "pins"), re.M)
        for pin in pins:
            owner = rf"^pin {pin} \(.*?\): (?:device )?(\S+) .*function (?!gpio)"
            found = re.search(owner, _text(controller / "pinmux-pins"), re.M)
            # Ignore pins that the pin controller has set up for itself.
            if found and not controller.name.startswith(found[1]):
                return found[1]
    return None


def _by_device_tree(sys: Path, chip_name: str, offset: int) -> str | None:
    """Search a Raspberry Pi's device tree for the device that uses the pin.

    A device lists its pins in its `pinctrl-0` property. Devices with no bound driver are ignored.
    """
    chip = (sys / "bus/gpio/devices" / chip_name / "of_node").resolve()
    groups = {
        _cells(phandle)[0] for phandle in chip.glob("*/phandle") if offset in _pins(phandle.parent)
    }
    for bus in ("platform", "amba") if groups else ():
        for state in sorted((sys / "bus" / bus).glob("devices/*/of_node/pinctrl-0")):
            device = state.parents[1]
            its_own = state.parent.resolve() == chip
            if groups.intersection(_cells(state)) and (device / "driver").exists() and not its_own:
                return device.name
    return None


def _pins(group: Path) -> Iterator[int | None]:
    """Yield the offset of each pin that a pinctrl group assigns to a non-GPIO function.

    The group may use Broadcom's old device tree binding or the generic binding.
    """
    for node in (group, *filter(Path.is_dir, group.iterdir())):
        # Functions 0 and 1 are GPIO input and output.
        if max([0, *_cells(node / "brcm,function")]) > 1:
            yield from _cells(node / "brcm,pins")
        elif _text(node / "function")[:4] not in ("", "gpio"):
            yield from map(offset_of, _text(node / "pins").split("\0"))


def _cells(file: Path) -> list[int]:
    """Return the 32-bit cells of a device tree property, or [] if the property is missing."""
    return [cell for (cell,) in struct.iter_unpack(">I", _bytes(file))]


def _text(file: Path) -> str:
    return _bytes(file).decode(errors="replace")


def _bytes(file: Path) -> bytes:
    return file.read_bytes() if file.exists() else b""
