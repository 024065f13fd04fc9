"""Gets the working tree ready for a guest, natively, so that the guest has nothing to build."""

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
# A file that does not compile fails the tests that import it, and no others.
_COMPILE = "python3 -m compileall -qq /checkout || true"


def stage(machine: Machine, tree: Path, disk: Path, overlay: Path) -> None:
    """Write the disk for /checkout from a copy in `tree`, and fill `overlay` with files for /."""
    copy_checkout(tree)
    tree.chmod(0o755)
    script = f"cd /checkout\n{_BUILD if machine.working_tree else ''}\n{_COMPILE}"
    run_in_root(machine.suite, script, {"/checkout": tree})
    make_disk(tree, disk, "checkout", "256M")
    if machine.working_tree:
        expose(tree, overlay)


def expose(tree: Path, overlay: Path) -> None:
    """Add the files for / that put /checkout on Python's path, and its commands on PATH."""
    site, folder = overlay / "usr/lib/python3/dist-packages", overlay / "usr/local/bin"
    site.mkdir(parents=True)
    (site / "checkout.pth").write_text("/checkout\n")
    shutil.copytree(tree / "bin", folder)
    scripts = tomllib.loads((tree / "pyproject.toml").read_text())["project"]["scripts"]
    for name, target in scripts.items():
        module, function = target.split(":")
        (folder / name).write_text(_COMMAND.format(module=module, function=function))
        (folder / name).chmod(0o755)
