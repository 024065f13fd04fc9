"""Reads the config values that name a GPIO line, a PWM channel or a light."""

import re

from wled_daemon._config.section import Section
from wled_daemon._config.settings import LineName
from wled_daemon._errors import suggest


def read_line(table: Section, key: str) -> LineName:
    """Read a GPIO line, given as a name, as CHIP:OFFSET, or as a number (17 means GPIO17)."""
    value = table.raw(key)
    text = str(table.integer(key, 0, 99_999)) if type(value) is int else table.text(key)
    if re.fullmatch("[0-9]{1,5}", text):
        return LineName(f"GPIO{int(text)}")
    return LineName(*split_number(text))


def split_number(text: str) -> tuple[str, int | None]:
    """Split NAME:NUMBER at its last colon, since a name may contain colons too.

    Text that does not end in :NUMBER is returned whole, with None for the number.
    """
    match = re.fullmatch(r"(.*\S)\s*:\s*([0-9]{1,5})", text)
    return (match[1], int(match[2])) if match else (text, None)


def read_light(table: Section, light_names: list[str]) -> str | None:
    """Read the key `light`. Return None for the default, which is the config's first light."""
    light = table.text("light", "default")
    if light not in (*light_names, "default"):
        advice = suggest(light, light_names, "name one of the [backlight.NAME] tables")
        raise table.error("light", f"there is no light {light!r}; {advice}")
    return None if light == "default" else light
