"""Builds this project's Debian packages in a chroot, and installs them for a test VM."""

import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from .binfmt import Arch
from .host import CHECKOUT, cached, run
from .machine import Machine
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
    """Copy this project's .deb files into `folder`. They are built once per release and `arch`."""
    with _LOCKS[suite, arch]:
        built = Path(_build(suite, arch).name)
    run("cp", *built.glob("*.deb"), folder)


def installer(packages: str, more: str = "") -> Callable[[Machine, Path], None]:
    """Return a `Machine.prepare` that builds the .deb files, and then calls `install_into_root`."""

    def prepare(machine: Machine, folder: Path) -> None:
        copy_packages(machine.suite, folder)
        install_into_root(machine.suite, folder, packages, more)

    return prepare


def install_into_root(suite: Suite, folder: Path, packages: str, more: str = "") -> None:
    """Install packages for a VM before it boots, and configure a backlight named "panel".

    `packages` is a shell pattern for .deb files in `folder`. apt installs them in a chroot on the
    host, which avoids slow emulation. The script `more` then runs in the same chroot. Every file
    that changed there is copied into the VM.
    """
    run_native(suite, _INSTALL.format(packages=packages, more=more), folder)
    # Move the changed files to /job/root, which the VM copies onto / when it boots.
    (folder / "root").rename(folder.with_name("root"))


@cache
def _build(suite: Suite, arch: Arch) -> TemporaryDirectory[str]:
    """Build the packages once, and return their folder, which lasts until this program exits."""
    folder = TemporaryDirectory(prefix="wled-lab-")
    if suite == "bookworm":
        # Debian 12's package includes gpiod 2. Download its source on the host, because only
        # the host's pip is configured to reach a package index.
        fetch = CHECKOUT / "scripts/fetch-gpiod"
        download = cached("gpiod", fetch.read_text(), lambda target: run(fetch, target))
        run("cp", *download.iterdir(), folder.name)
    run_native(suite, _BUILD, Path(folder.name), arch)
    return folder
