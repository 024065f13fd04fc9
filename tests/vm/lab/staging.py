"""Copies this project's source and compiles it on the host, because compiling in a VM is slow."""

import shutil
import tomllib
from pathlib import Path

from .host import copy_checkout, make_disk
from .machine import Machine
from .native import run_in_root

_COMMAND = """#!/usr/bin/python3
import sys
from {module} import {function}
sys.exit({function}())
"""
_BUILD = "python3 setup.py --quiet build_ext --inplace --build-temp /tmp/o --build-lib /tmp/o"
# This command compiles the Python files to bytecode. Errors are ignored, so that a broken file
# breaks only the tests that import it.
_COMPILE = "python3 -m compileall -qq /checkout || true"


def stage(machine: Machine, tree: Path, disk: Path, overlay: Path) -> None:
    """Copy the git working tree to `tree`, compile the copy, and pack it into the image `disk`.

    The guest mounts `disk` at /checkout. At boot, it also copies the folder `overlay` onto /.
    """
    copy_checkout(tree)
    tree.chmod(0o755)
    script = f"cd /checkout\n{_BUILD if machine.working_tree else ''}\n{_COMPILE}"
    run_in_root(machine.suite, script, {"/checkout": tree})
    make_disk(tree, disk, "checkout", "256M")
    if machine.working_tree:
        expose(tree, overlay)


def expose(tree: Path, overlay: Path) -> None:
    """Let the guest import this project from /checkout, and run the project's commands by name.

    The files for this go into `overlay`, a folder whose contents appear under / in the guest.
    """
    site, folder = overlay / "usr/lib/python3/dist-packages", overlay / "usr/local/bin"
    site.mkdir(parents=True)
    (site / "checkout.pth").write_text("/checkout\n")
    shutil.copytree(tree / "bin", folder)
    scripts = tomllib.loads((tree / "pyproject.toml").read_text())["project"]["scripts"]
    for name, target in scripts.items():
        module, function = target.split(":")
        (folder / name).write_text(_COMMAND.format(module=module, function=function))
        (folder / name).chmod(0o755)
