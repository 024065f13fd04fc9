"""Reads and writes state.json, the file of saved levels."""

import itertools
import json
from pathlib import Path
from typing import NamedTuple

from wled_daemon import _limits
from wled_daemon._chips.ladder import ValueUnit
from wled_daemon._files import write_whole
from wled_daemon._rules.state import Choice, Memory

FORMAT = 1
_VALUE_KEYS: dict[ValueUnit, str] = {"mA": "current_ma", "value": "driver_value"}

_Entries = dict[str, dict[str, float]]  # One JSON object for each light, by the light's name.


class Saved(NamedTuple):
    """The contents of the state file."""

    boot_id: str
    lights: dict[str, Memory]
    # Each chip's mode, such as "20 mA scale", keyed by backlight name. Not all chips have modes.
    modes: dict[str, str]
    # The names of the lights whose level was chosen before the boot that `boot_id` identifies.
    from_earlier_boots: frozenset[str] = frozenset()


def read(path: Path) -> Saved:
    """Read the state file.

    Raises OSError if the file cannot be read. Raises ValueError if the file is damaged or has an
    unknown format.
    """
    with path.open("rb") as file:
        data = file.read(_limits.STATE_BYTES + 1)
    if len(data) > _limits.STATE_BYTES:
        raise ValueError(f"it is larger than the limit of {_limits.STATE_BYTES // 2**20} MiB")
    try:
        document = json.loads(data)
        if document["format"] != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        modes = {name: str(mode) for name, mode in document.get("modes", {}).items()}
        chosen, bookmarks = document["lights"], document.get("bookmarks", {})
        left = {name: int(document.get("requests_left", {}).get(name, 0)) for name in bookmarks}
        lights = {
            name: _memory(chosen, bookmarks, name, max(left.get(name, 0), 0))
            for name in chosen | bookmarks
        }
        earlier = frozenset(map(str, document.get("from_earlier_boots", ())))
        return Saved(str(document["boot_id"]), lights, modes, earlier)
    except (AttributeError, KeyError, OverflowError, RecursionError, TypeError):
        raise ValueError("a field is missing or of the wrong type") from None


def write(path: Path, saved: Saved) -> None:
    lights = saved.lights.items()
    document = {
        "format": FORMAT,
        "boot_id": saved.boot_id,
        "lights": {name: _entry(it.chosen, it) for name, it in lights if it.chosen},
        "modes": saved.modes,
    }
    optional = {
        "bookmarks": {name: _entry(it.bookmark, it) for name, it in lights if it.bookmark},
        "requests_left": {name: it.requests_left for name, it in lights if it.requests_left},
        "from_earlier_boots": sorted(saved.from_earlier_boots),
    }
    text = json.dumps(document | {key: it for key, it in optional.items() if it}, indent=2)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, f"{text}\n".encode())


def set_aside(path: Path) -> Path:
    """Rename a damaged state file so that it is kept, and return its new path."""
    names = (path.with_suffix(f".damaged-{n}") for n in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


def _memory(chosen: _Entries, bookmarks: _Entries, name: str, requests_left: int) -> Memory:
    entry = chosen[name] if name in chosen else bookmarks[name]
    unit: ValueUnit = "value" if _VALUE_KEYS["value"] in entry else "mA"
    max_brightness = entry.get("max_brightness", 0)
    if type(max_brightness) is not int or not 0 <= max_brightness <= _limits.DRIVER_VALUE:
        raise ValueError("a light's max_brightness is not valid")
    choice, bookmark = (
        _choice(it[name], unit) if name in it else None for it in (chosen, bookmarks)
    )
    return Memory(choice, bookmark, requests_left, unit, max_brightness)


def _choice(entry: dict[str, float], unit: ValueUnit) -> Choice:
    value, powered = entry[_VALUE_KEYS[unit]], entry["powered"]
    valid = not isinstance(value, bool) and 0 < value <= _limits.DRIVER_VALUE
    if not valid or not isinstance(powered, bool):
        raise ValueError("a light's current or power is not valid")
    return Choice(float(value), powered)


def _entry(choice: Choice, memory: Memory) -> dict[str, float]:
    maximum = {"max_brightness": memory.max_brightness} if memory.max_brightness else {}
    return {_VALUE_KEYS[memory.unit]: choice.value, **maximum, "powered": choice.powered}
