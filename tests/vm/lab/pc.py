"""Boots an x86-64 guest under QEMU's software emulation. The module wire.ko fakes its GPIO pins."""

import re
from pathlib import Path

from .guest import Guest
from .host import run
from .initrd import initrd
from .layers import root_disk
from .machine import Machine, Timing
from .roots import guest_root
from .staging import stage

_KERNEL_OPTIONS = (
    "console=ttyS0 quiet panic=-1 oops=panic mitigations=off no_timer_check cryptomgr.notests"
    " tsc=reliable systemd.getty_auto=no"
    # Load libraries at fixed addresses, so that QEMU can reuse the code that it has translated.
    " norandmaps"
)
# Under systemd, emulation spends much of its time on things that no test uses.
_UNUSED_MODULES = (
    "kvm_amd ccp floppy pcspkr i2c_piix4 ata_piix ata_generic pata_acpi powernow_k8 acpi_cpufreq"
    " amd_freq_sensitivity edac_mce_amd dax_pmem serio_raw qemu_fw_cfg joydev"
)
_UNUSED_UNITS = (
    "ldconfig.service getty.target systemd-binfmt.service systemd-random-seed.service"
    " systemd-journal-catalog-update.service systemd-machine-id-commit.service"
    " modprobe@efi_pstore.service modprobe@configfs.service modprobe@fuse.service"
    " dev-hugepages.mount dev-mqueue.mount sys-kernel-tracing.mount"
)
_SYSTEMD_OPTIONS = (
    "init_on_alloc=0 transparent_hugepage=never audit=0 nowatchdog vt.global_cursor_default=0",
    f"modprobe.blacklist={','.join(_UNUSED_MODULES.split())}",
    *(f"systemd.mask={unit}" for unit in _UNUSED_UNITS.split()),
)


class Pc(Guest):
    """This guest is an emulated PC. What it writes to its disks lasts from boot to boot."""

    def _stage(self) -> None:
        machine, folder = self._machine, self._folder
        self._root = guest_root(machine.suite)
        self._disk = root_disk(machine.suite, machine.packages)
        self._initrd = initrd(machine.suite)
        (self._job / "root").mkdir()
        stage(machine, folder / "tree", folder / "checkout", self._job / "root")
        if len(machine.boots) > 1:
            run("cp", "--sparse=always", self._disk, folder / "root")

    def _run(self) -> None:
        # Retry the boot if a QEMU bug crashes the guest's kernel, which happens only with two CPUs
        # (HOSTILE). Linux patches its own code using temporary breakpoints (int3), and QEMU
        # sometimes executes a breakpoint that Linux has already removed.
        for _ in range(3 if self._machine.timing is Timing.HOSTILE else 1):
            self._run_qemu(*self._command())
            if "Oops: int3" not in self._read("console"):
                break

    def _command(self) -> list[str | Path]:
        machine = self._machine
        options = f"{_KERNEL_OPTIONS} tsc_early_khz={_tsc_khz(machine)} lab_init={machine.init}"
        if machine.init == "systemd":
            options += f" {' '.join(_SYSTEMD_OPTIONS)}"
        options += f" {machine.boots[self._boots_done]}"
        keep = len(machine.boots) > 1
        return [
            "qemu-system-x86_64",
            *("-accel", "tcg", "-machine", "pc,nvdimm=on"),
            *("-m", f"{machine.memory_gb}G,slots=2,maxmem=8G"),
            *machine.timing.value.split(),
            *("-nodefaults", "-display", "none", "-no-reboot"),
            *("-vga", "std" if machine.display else "none"),
            *("-kernel", self._root.kernel, "-initrd", self._initrd, "-append", options),
            *_disk("root", self._folder / "root" if keep else self._disk, keep),
            *_disk("checkout", self._folder / "checkout", keep),
        ]


def _disk(name: str, image: Path, keep: bool) -> list[str]:
    """Return the QEMU options that attach a disk image as persistent memory (an NVDIMM).

    The guest's writes reach the image file only if `keep` is true.

    With an ordinary disk, the guest would go idle during I/O. QEMU's `-icount sleep=off` advances
    an idle guest's clock to the next timer, and that timer may be a test's time limit.
    """
    backend = f"id={name},mem-path={image},size={image.stat().st_size}"
    return [
        *("-object", f"memory-backend-file,{backend},share={'on' if keep else 'off'}"),
        *("-device", f"nvdimm,memdev={name}"),
    ]


def _tsc_khz(machine: Machine) -> int:
    """Return the guest's TSC frequency. On a busy host, the guest may fail to measure it."""
    if machine.timing is not Timing.HOSTILE:
        return 1_000_000
    # Without -icount the guest has the host's TSC, whose rate in MHz is half the BogoMIPS.
    bogomips = re.findall(r"bogomips\s*: ([\d.]+)", Path("/proc/cpuinfo").read_text())
    return round(float(bogomips[0]) * 500)
