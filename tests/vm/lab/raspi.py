"""Boots QEMU's Raspberry Pi 3, with the GPIO driver and device tree of Debian's arm64 kernel.

The guest's whole file system is its initramfs. The board cannot share a folder with the host, so
the guest sends its results by printing an archive of the folder /job on the console.
"""

import base64
import re
import shutil
import subprocess
from pathlib import Path

from .guest import WITH_THE_LAB, Guest
from .host import CHECKOUT, VM, cached, copy_checkout, run
from .native import run_in_root
from .roots import debootstrap
from .staging import expose

_PACKAGES = (
    "linux-image-arm64 busybox-static dash util-linux base-passwd",
    "dbus-daemon dbus-session-bus-common",
    "python3 python3-gi python3-pydbus python3-systemd python3-evdev python3-pytest",
    "python3-libgpiod libpython3-dev libc6-dev",
)
_OPTIONS = (
    "--mode=unshare",
    "--variant=extract",
    "--architectures=arm64",
    f"--include={' '.join(_PACKAGES)}",
)
# This script extracts a root file system, a kernel and a device tree from root.tar. The Debian
# packages in root.tar were only unpacked, so this script also does the set-up that the guest needs.
_FINISH = """
cd "$1"
mkdir -p tree/usr/bin tree/usr/lib tree/usr/sbin
for name in bin lib sbin; do ln -s usr/$name tree/$name; done
tar -xf root.tar -C tree --keep-directory-symlink --exclude=./dev
mv tree/boot/vmlinuz-* kernel
cp "$(find tree -type f -name bcm2837-rpi-3-b.dtb)" dtb
cd tree
rm -rf ../root.tar boot usr/lib/modules usr/lib/linux-image-* usr/share/doc usr/share/locale
for name in passwd group; do cp usr/share/base-passwd/$name.master etc/$name; done
"""
_COMPILE = "python3 -m compileall -qq -s /pi -p / /pi/{} || true"
_PACK = 'cd "$1" && find . | /usr/bin/cpio --quiet -o -H newc >>"$2"'
_KERNEL_OPTIONS = (
    "earlycon=pl011,0x3f201000 keep_bootcon console=ttyS1 nr_cpus=1 panic=-1 printk.devkmsg=on"
    " mitigations=off cryptomgr.notests norandmaps"
)


class Raspi(Guest):
    def _stage(self) -> None:
        self._root = cached(f"{self._machine.suite}-raspi", repr((_OPTIONS, _FINISH)), self._build)
        top = self._folder / "top"
        copy_checkout(top / "checkout")
        run(
            *(CHECKOUT / "scripts/cross-compile", "aarch64-linux-gnu", self._root / "tree"),
            top / "checkout/wled_daemon/_wire/_burst.abi3.so",
        )
        expose(top / "checkout", top)
        self._compile(top, "checkout")
        shutil.copy(VM / "guest/raspi-init", top / "init")

    def _build(self, folder: Path) -> None:
        debootstrap(self._machine.suite, folder / "root.tar", _OPTIONS)
        run("sh", "-ec", _FINISH, "sh", folder)
        self._compile(folder / "tree", "usr/lib/python3*")
        run("sh", "-ec", _PACK, "sh", folder / "tree", folder / "initrd")

    def _compile(self, tree: Path, pattern: str) -> None:
        """Compile the Python files under `pattern` in `tree` to bytecode, without emulation.

        This uses an amd64 chroot with the same Python version. Bytecode is the same on every CPU.
        """
        run_in_root(self._machine.suite, _COMPILE.format(pattern), {"/pi": tree})

    def _run(self) -> None:
        top, initrd = self._folder / "top", self._folder / "initrd"
        shutil.copytree(self._job, top / "job", dirs_exist_ok=True)
        shutil.copy(self._root / "initrd", initrd)
        run("sh", "-ec", _PACK, "sh", top, initrd)
        command = [
            *(*WITH_THE_LAB, "timeout", str(self._machine.limit_s)),
            *(*WITH_THE_LAB, "qemu-system-aarch64", "-machine", "raspi3b"),
            *self._machine.timing.value.split(),
            *("-display", "none", "-monitor", "none", "-serial", "stdio", "-no-reboot"),
            *("-kernel", self._root / "kernel", "-dtb", self._root / "dtb"),
            *("-initrd", initrd, "-append", _KERNEL_OPTIONS),
        ]
        archive = self._read_console(command)
        if archive:
            (self._folder / "job.tar").write_bytes(archive)
            run("tar", "-xzf", self._folder / "job.tar", "-C", self._job)

    def _read_console(self, command: list[str | Path]) -> bytes:
        """Run QEMU, save its console, and return the archive of /job that the guest prints.

        The board cannot power itself off, so stop QEMU when the guest prints "job-ended".
        """
        pipes = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        encoded = b""
        with (
            subprocess.Popen(command, **pipes) as qemu,
            (self._job / "console").open("wb") as console,
        ):
            for line in qemu.stdout:
                if b"job-ended" in line or b"Kernel panic" in line:
                    console.write(line)
                    qemu.terminate()
                    return base64.b64decode(encoded)
                if part := re.search(rb"job-data (\S+)", line):
                    encoded += part[1]
                else:
                    console.write(line)
        raise self._crash(f"ended, or was still running after {self._machine.limit_s} s")
