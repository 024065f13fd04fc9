"""Facts about a Raspberry Pi's GPIO chip that are true whichever device tree is in use."""

import re

# The labels of the Pi models' GPIO chips. On these chips, GPIOn is the line at offset n.
_LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
# The GPIOs whose internal pull-up (33 to 73 kΩ) is enabled at power-on. All other GPIOs on the pin
# header start with a pull-down.
_PULLED_UP = range(9)
_WITH_RESISTOR = (2, 3)  # The GPIOs that have a pull-up resistor on the board, for I²C.
_HEADER = range(28)  # The GPIOs on the pin header.


def is_pi(chip_label: str) -> bool:
    return chip_label in _LABELS


def offset_of(name: str) -> int | None:
    """Return the number in a name such as "GPIO14", or None for any other name.

    The number helps to find a line that the kernel knows by another name. For example, the mainline
    device tree calls GPIO14 "TXD1".
    """
    match = re.fullmatch("GPIO([0-9]{1,2})", name, re.IGNORECASE)
    return int(match[1]) if match else None


def boot_hazard(offset: int, active_low: bool) -> str | None:
    """Return a warning, with the fix, if a pull resistor makes the pin active at power-on.

    Whatever the pin controls would then be on from power-on until the daemon starts.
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
