"""Writes and reads the files that let fail_lit.py light the panel when the daemon cannot run.

last-config.json   The config and chip files that the daemon last ran with. The runtime folder has
                   a copy for this boot, and the state folder has a copy for the next boot.
dimmed             The names of the lights that the daemon is keeping dim or dark. This file is in
                   the runtime folder.
failed             An empty file in the runtime folder. It exists if a start of the daemon has
                   failed on a bad config in this boot.
"""

import json
import logging
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wled_daemon._config.load import ConfigFiles, check_files
from wled_daemon._config.settings import Config
from wled_daemon._errors import ConfigError
from wled_daemon._files import write_whole
from wled_daemon._lights.light import Light

_log = logging.getLogger(__name__)

CONFIG_NAME = "last-config.json"
_FORMAT = 1
_DIMMED_NAME = "dimmed"
_FAILED_NAME = "failed"


class LastRun(NamedTuple):
    """The config that the daemon last ran with: the files' text, and the parsed settings."""

    files: ConfigFiles
    config: Config


def files_as_json(files: ConfigFiles) -> str:
    document = {
        "format": _FORMAT,
        "path": str(files.path),
        "config": files.text,
        "chips": dict(files.chips),
    }
    return json.dumps(document, indent=2) + "\n"


def note_config(runtime_dir: Path | None, files: ConfigFiles) -> None:
    """Write a copy of the running config to the runtime folder, if there is one."""
    if runtime_dir:
        try:
            write_whole(runtime_dir / CONFIG_NAME, files_as_json(files).encode())
        except OSError as error:
            _warn(runtime_dir, error)


def note_failed_start(runtime_dir: Path | None) -> bool:
    """Record that the daemon failed to start. Return True for the first failure since boot."""
    try:
        if runtime_dir:
            (runtime_dir / _FAILED_NAME).touch(exist_ok=False)
    except OSError as error:
        return not isinstance(error, FileExistsError)
    return True


def read(folder: Path | None) -> LastRun | None:
    """Return the copy of the last config in `folder`, or None if it is missing or unusable."""
    if not folder:
        return None
    path = folder / CONFIG_NAME
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != _FORMAT:
            raise ValueError(f"its format is not {_FORMAT}")
        chips = tuple(document["chips"].items())
        files = ConfigFiles(Path(document["path"]), document["config"], chips)
        return LastRun(files, check_files(files))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, ConfigError) as error:
        reason = str(error)
    except (AttributeError, KeyError, RecursionError, TypeError):
        reason = "a field is missing or of the wrong type"
    _log.warning("%s cannot be used: %s", path, reason)
    return None


class DimmedLights:
    """Lists, in the file `dimmed`, the lights that would stay dim or dark if the daemon died."""

    def __init__(self, runtime_dir: Path | None) -> None:
        self._folder = runtime_dir
        self._names: list[str] = []

    def follow(self, light: Light) -> None:
        """Add the light to the list of dimmed lights, or remove it, to match its state.

        Call this before a write that dims the light, and after every write.
        """
        outcome, noted = light.outcome, light.name in self._names
        if not (outcome.dimming or noted or light.failed):
            return
        rests = outcome.target and any(it not in ("night", "exit") for it in outcome.dimming)
        # A light that should be lit may still be dim or dark. Assume so after any failed write,
        # because a write of level 0 that is hanging in the driver may still complete.
        has_yet_to_wake = outcome.level and (
            light.failed or (noted and light.level < outcome.level)
        )
        if (rests or has_yet_to_wake) and not noted:
            self._names.append(light.name)
            self.write()
        elif noted and not (rests or has_yet_to_wake):
            self._names.remove(light.name)
            self.write()

    def write(self) -> None:
        """Write the list of dimmed lights to its file.

        The file is overwritten rather than replaced. The daemon watches the runtime folder, and
        would mistake a new file there for a sign that a device was plugged in.
        """
        if not self._folder:
            return
        data = "".join(f"{name}\n" for name in self._names).encode()
        try:
            fd = os.open(self._folder / _DIMMED_NAME, os.O_WRONLY | os.O_CREAT, 0o644)
            with os.fdopen(fd, "wb") as note:
                note.write(data)
                note.truncate()
        except OSError as error:
            _warn(self._folder, error)
            self._folder = None


def take_dimmed(runtime_dir: Path) -> list[str]:
    """Return the names of the lights that the file `dimmed` lists, and remove that file."""
    names = []
    with suppress(FileNotFoundError):
        names = (runtime_dir / _DIMMED_NAME).read_text(errors="replace").split()
        (runtime_dir / _DIMMED_NAME).unlink()
    return names


def _warn(folder: Path, error: OSError) -> None:
    _log.warning(
        "%s: %s; after a crash, a dark panel waits for the restart", folder, error.strerror
    )
