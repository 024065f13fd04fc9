"""The Debian packages, as scripts/build-deb builds them on a release. Machines share one build."""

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
    with _LOCKS[suite, arch]:
        built = Path(_build(suite, arch).name)
    run("cp", *built.glob("*.deb"), folder)


def install_packages(suite: Suite, folder: Path, packages: str, more: str = "") -> None:
    copy_packages(suite, folder)
    install_into_root(suite, folder, packages, more)


def install_into_root(suite: Suite, folder: Path, packages: str, more: str = "") -> None:
    """Install them unemulated, and set up a panel. The guest boots with every file that changed."""
    run_native(suite, _INSTALL.format(packages=packages, more=more), folder)
    (folder / "root").rename(folder.with_name("root"))  # The guest copies that over its own.


@cache
def _build(suite: Suite, arch: Arch) -> TemporaryDirectory[str]:
    """The folder lasts until the lab exits."""
    folder = TemporaryDirectory(prefix="wled-lab-")
    if suite == "bookworm":
        # On the host, whose pip knows the way to its index.
        fetch = CHECKOUT / "scripts/fetch-gpiod"
        download = cached("gpiod", fetch.read_text(), lambda target: run(fetch, target))
        run("cp", *download.iterdir(), folder.name)
    run_native(suite, _BUILD, Path(folder.name), arch)
    return folder
