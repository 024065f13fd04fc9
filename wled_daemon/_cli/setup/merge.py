"""Merges the new backlight into an existing config, and decides what is replaced or kept."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from wled_daemon import _limits
from wled_daemon._cli.setup import config_file, edits, shipped
from wled_daemon._cli.setup.toml_text import KeyPath, KeyValues
from wled_daemon._config.document import parse_document
from wled_daemon._config.load import check_config
from wled_daemon._config.section import Section
from wled_daemon._config.settings import Config
from wled_daemon._errors import ConfigError

_HARDWARE_KEYS = ("chip", "line", "pwm", "kernel_device")

Tables = dict[KeyPath, object]


class Merge(NamedTuple):
    """The config file that setup is about to write, and how it differs from the old one."""

    data: bytes  # The contents of the new file.
    config: Config  # The settings that the daemon will read from `data`.
    change: str = ""  # The change in words for the user: "replace [backlight.a] and keep [idle]".
    # Warnings that say which other tables of the old file will be lost, and why.
    losses: tuple[str, ...] = ()
    # The config keys that the replaced light had and the new light lacks.
    dropped: tuple[str, ...] = ()
    replaced: str = ""  # Which light was replaced or renamed, as a sentence for the user.


def fresh(path: Path, name: str, keys: KeyValues) -> Merge:
    """Return a new config file that holds only this backlight."""
    text = edits.put_light(shipped.HEADER, name, keys, None)
    return Merge(text.encode(), check_config(parse_document(text, path)))


def merged(path: Path, name: str, keys: KeyValues) -> Merge:
    """Return the config file at `path` with this backlight added or replaced.

    The result is always a valid config. If the old file cannot be understood, none of it is kept.
    """
    try:
        return _merged(path, name, keys)
    except ConfigError as error:
        loss = f"nothing in the old config can be kept: {_reason(error, path)}"
        return fresh(path, name, keys)._replace(change="replace them all", losses=(loss,))


def _merged(path: Path, name: str, keys: KeyValues) -> Merge:
    text, style = config_file.read(path)
    text = shipped.without_first_steps(text)
    old = _tables(parse_document(text, path))
    lights = {
        it[1]: table for it, table in old.items() if _is_light(it) and isinstance(table, dict)
    }
    replaced = name if ("backlight", name) in old else _displaced(path, lights, name, keys)

    text = edits.put_light(text, name, keys, replaced)
    if replaced:
        names = {replaced: name}
        if f"{replaced}_sub" not in lights:
            names[f"{replaced}_sub"] = f"{name}_sub"
        text = edits.rename_lights(text, names)
    tables, ours = _tables(parse_document(text, path)), ("backlight", name)
    refused = dict(_refused(path, tables, ours))
    text = edits.comment_out(text, refused)
    if len(data := style.encode(text)) > _limits.FILE_BYTES:
        raise ConfigError(f"it would grow beyond the limit of {_limits.FILE_BYTES // 1024} KiB")

    change = f"replace {_label(('backlight', replaced))}" if replaced else f"add {_label(ours)}"
    if replaced and replaced != name:
        change += f" with {_label(ours)}"
    if dropped := tuple(key for key in lights.get(replaced or "", ()) if key not in keys):
        change += f" (dropping its {', '.join(dropped)})"
    if kept := dict.fromkeys(_label(it) for it in tables if it != ours and it not in refused):
        change += f" and keep {', '.join(kept)}"
    losses = tuple(
        f"{_label(it, exact=True)} becomes a comment: {why}" for it, why in refused.items()
    )
    return Merge(
        data=data,
        config=check_config(parse_document(text, path)),
        change=change,
        losses=losses,
        dropped=dropped,
        replaced=_replacement(replaced, lights.get(replaced, {}), name) if replaced else "",
    )


def _replacement(old_name: str, old: Mapping[str, object], name: str) -> str:
    """Return a sentence that says that the light `old_name`, with the keys `old`, is replaced."""
    hardware = (f"{key} {old[key]}" for key in _HARDWARE_KEYS if key in old)
    text = f"Replaced the light {old_name} ({', '.join(hardware) or 'no chip or device'})."
    if old_name != name:
        text += f" It is now named {name}, also for -d and in any key 'light'."
    return text


def _displaced(path: Path, lights: Mapping[str, object], name: str, keys: KeyValues) -> str | None:
    """Return the name of the existing light that the new one replaces, or None.

    If the config has one light, that light is replaced. If it has several, the light replaced is
    the one that conflicts with the new light, for example by using the same pin or device.
    """
    if len(lights) == 1:
        return next(iter(lights))
    for other, table in lights.items():
        alone: Tables = {("backlight", other): table}
        if not _load_error(path, alone) and _load_error(path, alone | {("backlight", name): keys}):
            return other
    return None


def _refused(path: Path, tables: Tables, ours: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    """Yield each config table that would keep the daemon from starting, with the reason.

    `ours` is the new light's table, which is always kept. The [backlight.NAME] tables are checked
    first, because tables such as [idle] refer to lights by name.
    """
    good = {ours}
    for table in sorted(tables, key=_is_light, reverse=True):
        if error := _load_error(
            path, {it: tables[it] for it in tables if it in good or it == table}
        ):
            # The trial had only the good periods, so its number for this one may be too low.
            yield table, re.sub(r"^night\[\d+\]", f"night[{table[-1]}]", error)
        else:
            good.add(table)


def _tables(file: Section) -> Tables:
    """Return the file's tables by their key paths. Each light and each [[night]] is one table."""
    lights = file.section("backlight")
    tables: Tables = {("backlight", name): lights.raw(name) for name in lights.names()}
    for name in file.names():
        value = file.raw(name)
        if name == "night" and isinstance(value, list):
            tables |= {(name, str(n)): period for n, period in enumerate(value, start=1)}
        elif name != "backlight":
            tables[name,] = value
    return tables


def _is_light(table: KeyPath) -> bool:
    return table[0] == "backlight"


def _load_error(path: Path, tables: Tables) -> str | None:
    """Return why a config of just these tables would not load, or None if it would."""
    values = {it[0]: table for it, table in tables.items() if not it[1:]}
    values["backlight"] = {it[1]: table for it, table in tables.items() if _is_light(it)}
    if periods := [table for it, table in tables.items() if it[1:] and not _is_light(it)]:
        values["night"] = periods
    try:
        check_config(Section(values, path))
    except ConfigError as error:
        return _reason(error, path)
    return None


def _reason(error: ConfigError, path: Path) -> str:
    return str(error).removeprefix(f"{path}: ")


def _label(table: KeyPath, exact: bool = False) -> str:
    """Return a table's name for the user. A [[night]] gets its number only if `exact` is true."""
    if _is_light(table) or not table[1:]:
        return f"[{'.'.join(table)}]"
    return f"[[night]] number {table[1]}" if exact else "[night]"
