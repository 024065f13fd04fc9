"""Builds initrds. Each holds busybox, kernel modules, and guest/init, which mounts the disks."""

from pathlib import Path

from .host import VM, cached
from .native import run_in_root
from .roots import Suite, guest_root

_BUILD_WIRE = """
cp -r /vm/wire /wire
make -s -C /lib/modules/*/build M=/wire KCFLAGS=-Werror modules
"""
_PACK = """
mkdir -p /initrd/bin /initrd/dev /initrd/modules /initrd/new
cd /initrd
cp {root}/bin/busybox bin/
install /vm/guest/init init
number=10
for module in $(modprobe -d {root} -S "$(ls {root}/lib/modules)" -a --show-depends {modules} \\
    nd_pmem crc32c_generic ext4 virtio_pci 9pnet_virtio 9p evdev uinput |
    awk '$1 == "insmod" && !seen[$2]++ {{print $2}}') {files}
do
    number=$((number + 1))
    xzcat -f "$module" > "modules/$number.ko"
done
find . | cpio --quiet -o -H newc > /out/initrd
"""


def pack_script(root: str, modules: str, files: str = "") -> str:
    """Return a script that packs busybox and kernel modules from under `root` into /out/initrd.

    The modules that every guest needs are always packed. `modules` lists extra modules by name,
    and `files` lists extra modules by path.
    """
    return _PACK.format(root=root, modules=modules, files=files)


def initrd(suite: Suite) -> Path:
    """Return the x86 guest's cached initrd, which includes wire.ko, a fake GPIO and PWM chip."""
    script = _BUILD_WIRE + pack_script("/", "nfit", "/wire/wire.ko")

    def build(folder: Path) -> None:
        run_in_root(suite, script, {"/vm": VM, "/out": folder})

    sources = [(VM / name).read_text() for name in ("wire/wire.c", "wire/Kbuild", "guest/init")]
    recipe = repr((guest_root(suite).kernel, script, sources))
    return cached(f"{suite}-initrd", recipe, build) / "initrd"
