"""Facts about a Raspberry Pi's GPIO chip that hold with any device tree."""

import re

# The labels of the Pi models' GPIO chips. On each, a line's offset is its GPIO number.
_LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
# The GPIOs that are pulled up from power-on, by 33 to 73 kΩ. The rest of the header is pulled down.
_PULLED_UP = range(9)
_WITH_RESISTOR = (2, 3)  # The GPIOs that have a pull-up resistor on the board, for I²C.
_HEADER = range(28)  # The GPIOs on the pin header.


def is_pi(chip_label: str) -> bool:
    return chip_label in _LABELS


def offset_of(name: str) -> int | None:
    """Return the number in a name such as "GPIO14", or None for any other name.

    Lines cannot always be found by such a name, because the mainline device tree names some by
    their function, as TXD1 for GPIO14.
    """
    match = re.fullmatch("GPIO([0-9]{1,2})", name, re.IGNORECASE)
    return int(match[1]) if match else None


def boot_hazard(offset: int, active_low: bool) -> str | None:
    """Return a warning, with the fix, if the pin's default pull is towards its active level.

    Such a pull turns on whatever the pin drives, from power-on until the daemon runs.
    """
    if active_low:
        if offset in _HEADER and offset not in _PULLED_UP:
            return "is pulled down; fit a pull-up of 4.7 kΩ or less"
        return None
    if offset in _WITH_RESISTOR:
        return "has a pull-up of 1.8 kΩ on the board; use one of GPIO9 to GPIO27"
    if offset in _PULLED_UP:
        return "is pulled up; fit a pull-down of 4.7 kΩ or less, or use one of GPIO9 to GPIO27"
    return None
