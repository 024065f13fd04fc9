"""Gets the working tree ready for a guest, natively, so that the guest has nothing to build."""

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
_INSTALL = """
python3 setup.py --quiet build_ext --inplace --build-temp /tmp/build --build-lib /tmp/build
site=/overlay$(python3 -c 'import site; print(site.getsitepackages()[0])')
mkdir -p "$site"
echo /checkout > "$site/checkout.pth"
"""
# A file that does not compile fails the tests that import it, and no others.
_COMPILE = "python3 -m compileall -qq /checkout || true"


def stage(machine: Machine, tree: Path, disk: Path, overlay: Path) -> None:
    """Write the disk for /checkout from a copy in `tree`, and fill `overlay` with files for /."""
    copy_checkout(tree)
    tree.chmod(0o755)
    script = f"cd /checkout\n{_INSTALL if machine.working_tree else ''}\n{_COMPILE}"
    run_in_root(machine.suite, script, {"/checkout": tree, "/overlay": overlay})
    make_disk(tree, disk, "checkout", "256M")
    if machine.working_tree:
        _write_commands(tree / "pyproject.toml", overlay / "usr/local/bin")


def _write_commands(pyproject: Path, folder: Path) -> None:
    folder.mkdir(parents=True)
    for name, target in tomllib.loads(pyproject.read_text())["project"]["scripts"].items():
        module, function = target.split(":")
        (folder / name).write_text(_COMMAND.format(module=module, function=function))
        (folder / name).chmod(0o755)
