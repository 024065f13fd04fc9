"""Helpers on the VMs' host: run commands, become root, cache builds and copy the git checkout."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

VM = Path(__file__).resolve().parents[1]
CHECKOUT = VM.parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wled-daemon-lab"
_ROOT_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin"


class LabError(Exception):
    """A virtual machine could not be built or run. A failed test does not raise this error."""


def run(*command: str | Path) -> str:
    """Run a command on the host and return its output. On failure, raise LabError."""
    result = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PATH": _ROOT_PATH},
        text=True,
        errors="replace",
    )
    if result.returncode:
        raise LabError(f"{command[0]} exited with {result.returncode}:\n{result.stdout[-8000:]}")
    return result.stdout


def become_root() -> None:
    """Restart this program as the root user in a new user namespace, unless it runs as root."""
    if os.geteuid() == 0:
        return
    unshare = ["unshare", "--map-auto", "--map-root-user"]
    try:
        run(*unshare, "true")
    except LabError as error:
        raise LabError(
            "a user namespace is needed: give this user a range in /etc/subuid and /etc/subgid,"
            f" or run as root. {error}"
        ) from None
    os.execvp(unshare[0], [*unshare, sys.executable, *sys.orig_argv[1:]])


def cached(name: str, recipe: str, build: Callable[[Path], None]) -> Path:
    """Return a folder in the cache. If the folder is missing, first call `build` to fill it.

    `recipe` is the cache key: text that must change whenever the folder's contents should.
    """
    folder = CACHE / f"{name}-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            # Write the line in one call, so that another thread's output cannot split it.
            sys.stderr.write(f"Building {folder}\n")
            partial = folder.with_suffix(".partial")
            run("rm", "-rf", "--one-file-system", partial)
            partial.mkdir()
            build(partial)
            partial.rename(folder)
    return folder


def copy_checkout(target: Path) -> None:
    """Copy the git working tree to `target`, including uncommitted files but not ignored files."""
    names = run("git", "-C", CHECKOUT, "ls-files", "-z", "-co", "--exclude-standard")
    for name in set(names.split("\0")):
        source = CHECKOUT / name
        if source.is_file() or source.is_symlink():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(source, target / name, follow_symlinks=False)


def make_disk(folder: Path, image: Path, label: str, size: str) -> None:
    """Write a sparse ext4 image that holds a copy of the folder."""
    run("mke2fs", "-q", "-t", "ext4", "-b", "4096", "-L", label, "-d", folder, image, size)
