"""Builds the Debian packages with scripts/build-deb in a guest root, and installs them."""

import threading
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from .binfmt import Arch
from .host import CHECKOUT, cached, run
from .native import run_native
from .roots import Suite

_BUILD = """
GPIOD_SDIST=$(echo /out/gpiod-*) scripts/build-deb
cp dist/*.deb /out
"""
_INSTALL = """
touch /before
apt-get install --yes /out/{packages}
systemd-sysusers --inline 'u member 1000' 'm member video' 'u outsider 1001'
printf '[backlight.panel]\\nchip = "AAT3104-1"\\nline = "EN_SET"\\n' >/etc/wled-daemon/config.toml
{more}
find /etc /usr /var/lib -cnewer /before | cpio --quiet --pass-through --make-directories \\
    --preserve-modification-time /out/root
"""
_LOCKS = {(suite, arch): threading.Lock() for suite in get_args(Suite) for arch in get_args(Arch)}


def copy_packages(suite: Suite, folder: Path, arch: Arch = "amd64") -> None:
    """Copy the working tree's packages into `folder`. Machines share one build of them."""
    with _LOCKS[suite, arch]:
        built = Path(_build(suite, arch).name)
    run("cp", *built.glob("*.deb"), folder)


def install_packages(suite: Suite, folder: Path, packages: str, more: str = "") -> None:
    """Build the working tree's packages, and pass them to `install_into_root`."""
    copy_packages(suite, folder)
    install_into_root(suite, folder, packages, more)


def install_into_root(suite: Suite, folder: Path, packages: str, more: str = "") -> None:
    """Make a guest boot with packages installed and a panel set up, without emulating apt.

    `packages` is a shell pattern for files in `folder`. They are installed in a chroot, where the
    script `more` runs next. The guest gets every file that changed.
    """
    run_native(suite, _INSTALL.format(packages=packages, more=more), folder)
    # Move the changed files to /job/root, which guest/init copies over the guest's root.
    (folder / "root").rename(folder.with_name("root"))


@cache
def _build(suite: Suite, arch: Arch) -> TemporaryDirectory[str]:
    """Build the packages once, and return their folder, which lasts until the lab exits."""
    folder = TemporaryDirectory(prefix="wled-lab-")
    if suite == "bookworm":
        # Debian 12's package includes gpiod 2. Download its source on the host, because only
        # the host's pip is configured to reach a package index.
        fetch = CHECKOUT / "scripts/fetch-gpiod"
        download = cached("gpiod", fetch.read_text(), lambda target: run(fetch, target))
        run("cp", *download.iterdir(), folder.name)
    run_native(suite, _BUILD, Path(folder.name), arch)
    return folder
