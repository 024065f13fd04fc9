"""These machines boot with an older wled-daemon, and upgrade to a build of the git working tree."""

from functools import partial
from pathlib import Path

from ..lab.host import CHECKOUT, LabError, run
from ..lab.machine import Machine
from ..lab.native import run_native
from ..lab.packages import copy_packages, install_into_root
from ..lab.recipes import INSTALL_DISPLAY

_BUILD = """
mkdir /old /out/old
tar -xf /out/old.tar -C /old
rm /out/old.tar
/old/scripts/build-deb
cp /old/dist/*.deb /out/old
"""
# This script adds a fake kernel backlight driver. It saves and restores the daemon's config,
# because INSTALL_DISPLAY overwrites that file.
_ADD_DISPLAY = f"""
cp /etc/wled-daemon/config.toml /tmp/
{INSTALL_DISPLAY}
cp /tmp/config.toml /etc/wled-daemon/
"""


def _prepare(version: str, commit: str, more: str, machine: Machine, folder: Path) -> None:
    """Build and install the old release from `commit`. Put the new .deb files in `folder`."""
    try:
        run("git", "-C", CHECKOUT, "cat-file", "-e", f"{commit}^{{commit}}")
    except LabError:
        raise LabError(
            f"version {version} is built from commit {commit}, which this checkout lacks:"
            " fetch the whole history, such as with `git fetch --unshallow`"
        ) from None
    run("git", "-C", CHECKOUT, "archive", "--output", folder / "old.tar", commit)
    run_native(machine.suite, _BUILD, folder)
    install_into_root(machine.suite, folder, "old/*.deb", more)
    copy_packages(machine.suite, folder)
    (folder / "old-version").write_text(version)


MACHINES = tuple(
    Machine(
        f"upgrade-{version}",
        "upgrade",
        marks=marks,
        init="systemd",
        working_tree=False,
        prepare=partial(_prepare, version, commit, more),
        boots=("", ""),
        limit_s=1200,
    )
    for version, commit, marks, more in (
        ("0.2.0", "c6e1d8b", "not from_0_3_0", ""),
        ("0.3.0", "0a311b2", "not from_0_2_0", _ADD_DISPLAY),
    )
)
