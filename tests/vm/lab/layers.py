"""Installs extra packages, such as a desktop, into a disk image of a VM's root file system."""

from collections.abc import Sequence
from pathlib import Path

from .host import cached
from .native import run_in_root
from .roots import Suite, guest_root

_BUILD = """
printf '#!/bin/sh\\nexit 101\\n' >/usr/sbin/policy-rc.d
chmod +x /usr/sbin/policy-rc.d
apt-get update
DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \\
    -o Dpkg::Options::=--force-unsafe-io e2fsprogs {packages}
apt-get distclean
rm -f /usr/sbin/policy-rc.d /etc/systemd/system/timers.target.wants/*
mount --bind / /mnt  # This shows the root without the mounts /dev, /proc and /out.
mke2fs -q -t ext4 -b 4096 -L root -d /mnt /out/disk 3G
"""


def root_disk(suite: Suite, packages: Sequence[str]) -> Path:
    """Return a cached disk image of the Debian release `suite`, with `packages` installed.

    Never write to the image: several VMs share it. If `packages` is empty, return the base image.
    """
    root = guest_root(suite)
    if not packages:
        return root.disk
    script = _BUILD.format(packages=" ".join(packages))

    def build(folder: Path) -> None:
        run_in_root(suite, script, {"/out": folder})

    return cached(f"{suite}-{packages[0]}", repr((root.disk, script)), build) / "disk"
