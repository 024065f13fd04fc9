"""Builds the guests' root file systems. Those for amd64 include a kernel and its headers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .binfmt import Arch, emulation
from .host import LabError, cached, make_disk, run

Suite = Literal["bookworm", "trixie"]

_PACKAGES = (
    "linux-image-amd64 linux-headers-amd64 busybox-static cpio kmod xz-utils",
    "systemd systemd-sysv libpam-systemd dbus udev polkitd procps brightnessctl light",
    "python3 python3-gi python3-pydbus python3-systemd python3-evdev python3-pytest",
    "python3-libgpiod gpiod",
    "build-essential debhelper dh-python pybuild-plugin-pyproject dh-dkms dkms",
    "python3-dev python3-setuptools python3-wheel",
)
_UNUSED_MODULES = (
    "sound drivers/gpu/drm/amd drivers/gpu/drm/i915 drivers/gpu/drm/nouveau drivers/gpu/drm/radeon"
    " drivers/gpu/drm/xe drivers/infiniband drivers/media drivers/net drivers/scsi drivers/staging"
    " drivers/usb net/netfilter"
)
_HOOKS = (
    '--customize-hook=echo guest > "$1/etc/hostname"',
    # Disable systemd's timers. QEMU fast-forwards an idle guest's clock, so even daily timers
    # would fire during tests.
    '--customize-hook=rm "$1"/etc/systemd/system/timers.target.wants/*',
)
_AMD64_OPTIONS = (
    "--mode=unshare",
    "--variant=apt",
    "--architectures=amd64",
    f"--include={' '.join(_PACKAGES)}",
    *(f"--dpkgopt=path-exclude=*/modules/*/kernel/{name}/*" for name in _UNUSED_MODULES.split()),
    # Disable update-initramfs: it is slow, and initrd.py builds the initrd instead.
    '--essential-hook=chroot "$1" dpkg-divert --local --no-rename /usr/sbin/update-initramfs',
    '--essential-hook=ln -s /bin/true "$1/usr/sbin/update-initramfs"',
    *_HOOKS,
)
# These packages are installed under slow emulation, so the list has only what is needed to build
# and run wled-daemon.
_ARMHF_PACKAGES = (
    "systemd systemd-sysv dbus udev",
    "python3 python3-gi python3-pydbus python3-systemd python3-evdev python3-pytest",
    "python3-libgpiod",
    "build-essential debhelper dh-python pybuild-plugin-pyproject dh-dkms",
    "python3-dev python3-setuptools python3-wheel",
)
_ARMHF_OPTIONS = (
    "--mode=unshare",
    "--variant=apt",
    "--architectures=armhf",
    f"--include={' '.join(_ARMHF_PACKAGES)}",
    "--skip=check/qemu",  # mmdebstrap's emulation check would need the arch-test package.
    # Do not index the manual pages: indexing is slow under emulation.
    "--essential-hook=echo man-db man-db/auto-update boolean false"
    ' | chroot "$1" debconf-set-selections',
    *_HOOKS,
)
_OPTIONS = {"amd64": _AMD64_OPTIONS, "armhf": _ARMHF_OPTIONS}
_DISK_SIZE = "3G"


@dataclass(frozen=True)
class Root:
    """Holds one root file system, as a folder and as a disk image. Neither is ever written to."""

    tree: Path
    disk: Path

    @property
    def kernel(self) -> Path:
        return next(self.tree.glob("boot/vmlinuz-*"))


def guest_root(suite: Suite, arch: Arch = "amd64") -> Root:
    """Return the root file system for a Debian release. Build it first if it is not cached."""

    def build(folder: Path) -> None:
        debootstrap(suite, folder / "tree", _OPTIONS[arch], arch)
        make_disk(folder / "tree", folder / "disk", "root", _DISK_SIZE)

    name = suite if arch == "amd64" else f"{suite}-{arch}"
    folder = cached(name, repr((_OPTIONS[arch], _DISK_SIZE)), build)
    return Root(folder / "tree", folder / "disk")


def debootstrap(suite: Suite, target: Path, options: Sequence[str], runs: Arch = "amd64") -> None:
    """Run mmdebstrap. `runs` is the architecture of the programs that mmdebstrap must execute."""
    run(*emulation(runs), "mmdebstrap", *options, *_apt_options(), suite, target, _mirror())


def _mirror() -> str:
    mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    if not mirrors:
        raise LabError("apt's lists name no Debian mirror: run `apt-get update`")
    return mirrors[0]


def _apt_options() -> list[str]:
    """Return options that give mmdebstrap the host's apt settings, such as its proxy."""
    keys = ("http", "https", "Check-Date", "Check-Valid-Until")
    settings = run("apt-config", "dump", "--no-empty", *(f"Acquire::{key}" for key in keys))
    return [f"--aptopt={setting}" for setting in settings.splitlines()]
