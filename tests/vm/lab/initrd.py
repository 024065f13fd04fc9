"""The initrd: the wire module built for the guest's kernel, and what mounts the disks."""

from pathlib import Path

from .host import VM, cached
from .native import run_in_root
from .roots import Suite, guest_root

_BUILD = """
kernel=$(ls /lib/modules)
mkdir -p /initrd/bin /initrd/dev /initrd/modules /initrd/new
cp -r /vm/wire /wire
make -s -C "/lib/modules/$kernel/build" M=/wire KCFLAGS=-Werror modules
cd /initrd
cp /bin/busybox bin/
install /vm/guest/init init
number=10
for module in $(modprobe -S "$kernel" -a --show-depends nfit nd_pmem crc32c_generic ext4 \
    virtio_pci 9pnet_virtio 9p evdev uinput | awk '$1 == "insmod" && !seen[$2]++ {print $2}') \
    /wire/wire.ko
do
    number=$((number + 1))
    xzcat -f "$module" > "modules/$number.ko"
done
find . | cpio --quiet -o -H newc > /out/initrd
"""


def initrd(suite: Suite) -> Path:
    def build(folder: Path) -> None:
        run_in_root(suite, _BUILD, {"/vm": VM, "/out": folder})

    sources = [(VM / name).read_text() for name in ("wire/wire.c", "wire/Kbuild", "guest/init")]
    recipe = repr((guest_root(suite).kernel, _BUILD, sources))
    return cached(f"{suite}-initrd", recipe, build) / "initrd"
