"""Reads and writes the config file for 'wledctl setup', and backs up the one it replaces."""

import itertools
import os
import shutil
import stat
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from wled_daemon._config.document import parse_document, read_document, read_with_encoding
from wled_daemon._errors import ConfigError
from wled_daemon._files import sync, write_whole

_NEW_FILES_MODE = 0o644  # The daemon runs as another user, and must be able to read the file.


class FileStyle(NamedTuple):
    """The encoding and the line ends that a file was saved with."""

    encoding: str = "utf-8"
    newline: str = "\n"

    def encode(self, text: str) -> bytes:
        """Encode `text` with this encoding and line end. If the encoding fails, use UTF-8."""
        text = text.replace("\n", self.newline)
        try:
            return text.encode(self.encoding)
        except UnicodeEncodeError:
            return text.encode()


def read(path: Path) -> tuple[str, FileStyle]:
    """Return a TOML file's text, with Unix line ends, and its FileStyle. Raises ConfigError."""
    text, encoding = read_with_encoding(path)
    parse_document(text, path)
    style = FileStyle(encoding, "\r\n" if "\r\n" in text else "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n"), style


def has_settings(path: Path) -> bool:
    """Return whether the file holds any settings. Return True if it cannot be parsed."""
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


def write(path: Path, data: bytes, back_up: bool) -> Path | None:
    """Replace the file with `data`, and return the path of the backup if one was made.

    The write is atomic: after a power cut, either the old file or the new one is there whole.
    The new file has the old one's mode, owner and group.
    """
    try:
        target = Path(os.path.realpath(path))  # Write to a symlink's target, and keep the link.
        # Make new folders readable by all, whatever the caller's umask, because the daemon runs as
        # a different user and must be able to read the file.
        umask = os.umask(0o022)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        finally:
            os.umask(umask)
        with ExitStack() as on_error:
            if backup := _back_up(target) if back_up else None:
                on_error.callback(backup.unlink)
            old = target.stat() if target.exists() else None
            mode = stat.S_IMODE(old.st_mode) if old else _NEW_FILES_MODE
            write_whole(target, data, _new_temp_file(target.parent, old), mode)
            on_error.pop_all()
    except OSError as error:
        raise _unwritable(path, error) from None
    return backup


def _new_temp_file(folder: Path, old: os.stat_result | None) -> Path:
    """Create an empty file with an unused name in `folder`, owned as `old` is."""
    descriptor, name = tempfile.mkstemp(dir=folder, prefix=".wledctl-")
    # Only root may give a file away, but others may still be able to set its group.
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)) if old else ():
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    os.close(descriptor)
    return Path(name)


def _back_up(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak-{n}") for n in itertools.count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    try:
        shutil.copy2(path, backup)
        sync(backup)
    except OSError:
        backup.unlink(missing_ok=True)
        raise
    return backup


def _unwritable(path: Path, error: OSError) -> ConfigError:
    fix = "run this with sudo" if isinstance(error, PermissionError) else "check its folder"
    return ConfigError(f"{path}: cannot be written: {error.strerror}; {fix}")
