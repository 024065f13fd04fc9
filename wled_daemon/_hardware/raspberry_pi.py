"""What is known of a Raspberry Pi's GPIO chip, whichever device tree describes it."""

import re

# On each of them, an offset is the pin's GPIO number.
_LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
_PULLED_UP = range(9)  # From power-on, by 33 to 73 kΩ. The rest of the header is pulled down.
_WITH_RESISTOR = (2, 3)  # For I²C, on the board.
_HEADER = range(28)


def is_pi(chip_label: str) -> bool:
    return chip_label in _LABELS


def offset_of(name: str) -> int | None:
    """The mainline device tree names some lines by their function, as TXD1 for GPIO14."""
    match = re.fullmatch("GPIO([0-9]{1,2})", name, re.IGNORECASE)
    return int(match[1]) if match else None


def boot_hazard(offset: int, active_low: bool) -> str | None:
    """How the pin's own pull would turn on what it drives, until the daemon runs; and the fix."""
    if active_low:
        if offset in _HEADER and offset not in _PULLED_UP:
            return "is pulled down; fit a pull-up of 4.7 kΩ or less"
        return None
    if offset in _WITH_RESISTOR:
        return "has a pull-up of 1.8 kΩ on the board; use one of GPIO9 to GPIO27"
    if offset in _PULLED_UP:
        return "is pulled up; fit a pull-down of 4.7 kΩ or less, or use one of GPIO9 to GPIO27"
    return None
