"""Boots QEMU's `virt` board: armhf programs on an arm64 kernel, as in 32-bit Raspberry Pi OS.

The board's PL061 GPIO controller has two named lines. EN_SET carries the pulses for an LED driver
chip. BACKLIGHT belongs to Linux's gpio-backlight driver.
"""

from pathlib import Path

from .guest import Guest
from .host import VM, cached, run
from .initrd import pack_script
from .native import run_in_root
from .roots import Suite, debootstrap, guest_root
from .staging import stage

_OPTIONS = (
    "--mode=unshare",
    "--variant=extract",
    "--architectures=arm64",
    "--include=linux-image-arm64 busybox-static",
)
# The initrd must load these kernel modules, because the armhf root file system has no modules.
_MODULES = "of_pmem gpio_backlight"
_UNPACK = """
mkdir -p /arm64/usr/bin /arm64/usr/lib
ln -s usr/bin usr/lib /arm64
tar -xf /out/packages.tar -C /arm64 --keep-directory-symlink --exclude=./dev
rm /out/packages.tar
cp /arm64/boot/vmlinuz-* /out/kernel
cp /arm64/boot/config-* /out/config
depmod -b /arm64 "$(ls /arm64/lib/modules)"
"""
_KERNEL_OPTIONS = (
    "console=ttyAMA0 quiet panic=-1 oops=panic mitigations=off cryptomgr.notests norandmaps"
    " numa=off systemd.getty_auto=no lab_init=systemd"
)
# This systemd drop-in makes job.service run the script /job/run directly. The usual wrapper,
# guest/job, insists on the TSC clock source, which only x86 has.
_JOB = """[Service]
Environment=HOME=/root LANG=C.UTF-8
WorkingDirectory=/checkout
ExecStart=
ExecStart=/bin/sh -c 'sh /job/run >/job/output 2>&1; echo $$? >/job/status'
"""
_RAM_START = 0x4000_0000
_GPIO = "/pl061@9030000"


class Virt(Guest):
    """This guest is an ARM board with systemd. What it writes to its disks lasts for one boot.

    The disks are persistent memory, so that the guest never waits for I/O. NVDIMMs need ACPI,
    which this guest lacks. Instead, QEMU maps each disk image above the RAM, as a NUMA node. The
    kernel option `mem=` stops Linux from using that memory as RAM. A pmem-region node in the
    device tree then turns the memory into a block device.
    """

    def _stage(self) -> None:
        machine, folder = self._machine, self._folder
        self._boot_files = _kernel_and_initrd(machine.suite)
        self._disks = [guest_root(machine.suite, "armhf").disk, folder / "checkout"]
        drop_in = self._job / "root/etc/systemd/system/job.service.d/virt.conf"
        drop_in.parent.mkdir(parents=True)
        drop_in.write_text(_JOB)
        stage(machine, folder / "tree", folder / "checkout", self._job / "root")
        self._write_device_tree(folder / "dtb")

    def _write_device_tree(self, dtb: Path) -> None:
        """Write QEMU's device tree to `dtb`, adding the disks, GPIO line names and a backlight."""

        def put(node: str, name: str, kind: str, *values: object) -> None:
            run("fdtput", "--auto-path", "--type", kind, dtb, node, name, *map(str, values))

        run(*self._board(), "-machine", f"dumpdtb={dtb}")
        start = _RAM_START + (self._machine.memory_gb << 30)
        for disk in self._disks:
            node, size = f"/pmem@{start:x}", disk.stat().st_size
            put(node, "compatible", "s", "pmem-region")
            put(node, "reg", "u", *divmod(start, 1 << 32), *divmod(size, 1 << 32))
            start += size
        put(_GPIO, "gpio-line-names", "s", "EN_SET", "BACKLIGHT")
        put("/backlight", "compatible", "s", "gpio-backlight")
        put("/backlight", "gpios", "u", run("fdtget", dtb, _GPIO, "phandle").strip(), 1, 0)
        put("/backlight", "default-on", "s")

    def _board(self) -> list[str]:
        """Return the start of the QEMU command: the part that defines the emulated hardware."""
        ram = self._machine.memory_gb << 30
        sizes = [disk.stat().st_size for disk in self._disks]
        backends = [f"memory-backend-ram,size={ram}"] + [
            f"memory-backend-file,mem-path={disk},size={size},share=off"
            for disk, size in zip(self._disks, sizes, strict=True)
        ]
        command = [
            *("qemu-system-aarch64", "-accel", "tcg", "-machine", "virt", "-cpu", "cortex-a53"),
            *("-m", f"{ram + sum(sizes)}B", "-nodefaults", "-display", "none", "-no-reboot"),
        ]
        for number, backend in enumerate(backends):
            command += ["-object", f"{backend},id=m{number}", "-numa", f"node,memdev=m{number}"]
        return command

    def _run(self) -> None:
        machine = self._machine
        options = f"{_KERNEL_OPTIONS} mem={machine.memory_gb}G {machine.boots[self._boots_done]}"
        self._run_qemu(
            *self._board(),
            *machine.timing.value.split(),
            *("-kernel", self._boot_files / "kernel", "-initrd", self._boot_files / "initrd"),
            *("-dtb", self._folder / "dtb", "-append", options),
        )


def _kernel_and_initrd(suite: Suite) -> Path:
    """Return the cached folder that holds the arm64 `kernel` and its `initrd`."""
    script = _UNPACK + pack_script("/arm64", _MODULES)

    def build(folder: Path) -> None:
        debootstrap(suite, folder / "packages.tar", _OPTIONS)
        run_in_root(suite, script, {"/vm": VM, "/out": folder})

    recipe = repr((_OPTIONS, script, (VM / "guest/init").read_text()))
    return cached(f"{suite}-virt", recipe, build)
