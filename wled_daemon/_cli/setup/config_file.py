"""Writes a config file, and keeps the one that it replaces."""

import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from wled_daemon._config.document import read_document
from wled_daemon._errors import ConfigError

Keys = Mapping[str, str | float | bool]

_HEADER = """\
# Written by 'wledctl setup'. After an edit, check it with 'wled-daemon --check'
# and apply it with 'sudo systemctl reload wled-daemon'.
"""


def render(name: str, keys: Keys) -> str:
    table = name if re.fullmatch("[A-Za-z0-9_]+", name) else _value(name)
    lines = "".join(f"{key} = {_value(value)}\n" for key, value in keys.items())
    return f"{_HEADER}\n[backlight.{table}]\n{lines}"


def has_settings(path: Path) -> bool:
    """A file that cannot be understood may hold any."""
    try:
        if not path.exists():
            return False
        if not path.is_file():
            raise ConfigError(f"{path}: not a regular file; name a file with --config")
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        return bool(read_document(path).names())
    except ConfigError:
        return True


def write(path: Path, text: str, back_up: bool) -> Path | None:
    """Returns the backup. After a power cut the old file or the new one is there whole."""
    try:
        target = Path(os.path.realpath(path))  # A link stays a link.
        # The daemon reads the file as a user of its own, whatever the caller's umask.
        umask = os.umask(0o022)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        finally:
            os.umask(umask)
        descriptor, draft = tempfile.mkstemp(dir=target.parent, prefix=".wledctl-")
        try:
            with os.fdopen(descriptor, "w", encoding="utf-8") as file:
                os.fchmod(descriptor, 0o644)
                file.write(text)
            _sync(Path(draft))
            backup = _back_up(target) if back_up else None
            Path(draft).replace(target)
        finally:
            Path(draft).unlink(missing_ok=True)
        _sync(target.parent)
    except OSError as error:
        raise _unwritable(path, error) from None
    return backup


def _back_up(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak-{n}") for n in itertools.count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    try:
        shutil.copy2(path, backup)
        _sync(backup)
    except OSError:
        backup.unlink(missing_ok=True)
        raise
    return backup


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _unwritable(path: Path, error: OSError) -> ConfigError:
    fix = "run this with sudo" if isinstance(error, PermissionError) else "check its folder"
    return ConfigError(f"{path}: cannot be written: {error.strerror}; {fix}")


def _value(value: str | float | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{"".join(map(_escaped, value))}"'
    return repr(value).removesuffix(".0")


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08X}"
