"""Runs scripts without a VM, in a chroot on a throw-away overlay of a guest's root file system.

The scripts use the host's kernel, so amd64 programs run at full speed. Programs for armhf run
under qemu-user.
"""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from .binfmt import Arch, emulation
from .host import copy_checkout, run
from .roots import Suite, guest_root

_ENTER = """
tree=$1 scratch=$2 script=$3
shift 3
mount -t tmpfs scratch "$scratch"
cd "$scratch"
mkdir upper work view
mount -t overlay view -o "lowerdir=$tree,upperdir=upper,workdir=work" view
mount --rbind /dev view/dev
mount -t proc proc view/proc
while [ $# -gt 0 ]; do
    mkdir -p "view$1"
    mount --bind "$2" "view$1"
    shift 2
done
exec chroot view env -i PATH="$PATH" HOME=/root LANG=C.UTF-8 sh -ec "$script"
"""


def run_in_root(
    suite: Suite, script: str, folders: Mapping[str, Path], arch: Arch = "amd64"
) -> str:
    """Run a shell script in a chroot of the Debian release `suite`, and return the output.

    `folders` maps mount points in the chroot to folders of the host. Writes to any other place
    are discarded.
    """
    tree = guest_root(suite, arch).tree
    binds = [part for inside, outside in folders.items() for part in (inside, outside.resolve())]
    with TemporaryDirectory(prefix="wled-lab-") as scratch:
        unshare = (*emulation(arch), "unshare", "--mount", "--pid", "--kill-child")
        return run(*unshare, "sh", "-ec", _ENTER, "sh", tree, scratch, script, *binds)


def run_native(suite: Suite, script: str, out: Path, arch: Arch = "amd64") -> str:
    """Run a shell script in a chroot of the Debian release `suite`, and return the output.

    The script starts in /checkout, a copy of the git working tree. The host's folder `out` is
    mounted at /out.
    """
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="wled-lab-") as checkout:
        copy_checkout(Path(checkout))
        folders = {"/checkout": Path(checkout), "/out": out}
        return run_in_root(suite, f"cd /checkout\n{script}", folders, arch)
