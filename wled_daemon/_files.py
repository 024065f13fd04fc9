"""Replaces files atomically."""

import os
from pathlib import Path


def write_whole(
    path: Path, data: bytes, draft: Path | None = None, mode: int | None = None
) -> None:
    """Replace a file so that a power cut leaves either the old or the new contents, complete.

    The data is first written to the temporary file `draft`, which must be in the same folder as
    `path`. The file gets the permissions `mode`, if that is given. Raises OSError.
    """
    draft = draft or path.with_suffix(".new")
    try:
        draft.write_bytes(data)
        if mode is not None:
            draft.chmod(mode)
        sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of files, is on the disk."""
    fd = os.open(path, os.O_RDONLY)
    try:
        os.fsync(fd)
    finally:
        os.close(fd)
