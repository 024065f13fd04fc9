"""Reads the config values that name a GPIO line, a PWM channel or lights."""

import re

from wled_daemon._config.section import Section
from wled_daemon._config.settings import LineName
from wled_daemon._errors import suggest

_LINE = 'a GPIO line, as in "GPIO27"'


def read_line(table: Section, key: str) -> LineName:
    """Read a GPIO line, given as a name, as CHIP:OFFSET, or as a number (17 means GPIO17)."""
    value = table.raw(key)
    text = str(table.integer(key, 0, 99_999)) if type(value) is int else table.name(key, _LINE)
    if re.fullmatch("[0-9]{1,5}", text):
        return LineName(f"GPIO{int(text)}")
    return LineName(*split_number(text))


def split_number(text: str) -> tuple[str, int | None]:
    """Split NAME:NUMBER at its last colon, since a name may contain colons too.

    Text that does not end in :NUMBER is returned whole, with None for the number.
    """
    match = re.fullmatch(r"(.*\S)\s*:\s*([0-9]{1,5})", text)
    return (match[1], int(match[2])) if match else (text, None)


def read_lights(table: Section, light_names: list[str]) -> tuple[str, ...]:
    """Read the key `light`, which is one name or a list of names.

    Return () for the default, which is the config's first light.
    """
    is_list = isinstance(table.raw("light", ""), list)
    names = table.texts("light") if is_list else (table.text("light", "default"),)
    if not names:
        raise table.error("light", "is an empty list; name a light, or leave the key out")
    if names == ("default",):
        return ()
    lights: list[str] = []
    for name in names:
        light = light_names[0] if name == "default" and light_names else name
        if light not in light_names:
            advice = suggest(name, light_names, "name one of the [backlight.NAME] tables")
            if "," in name:
                advice = 'write several as a list, as in ["left", "right"]'
            raise table.error("light", f"there is no light {name[:60]!r}; {advice}")
        if light in lights:
            raise table.error("light", f"names {light!r} twice; list each light once")
        lights.append(light)
    return tuple(lights)
