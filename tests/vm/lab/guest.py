"""Defines what every emulated board does: boot, run a script, and return its output and files."""

import subprocess
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from .host import LabError
from .machine import Machine

# This prefix makes the kernel kill a command, such as QEMU, when this program ends or is killed.
WITH_THE_LAB = ("setpriv", "--pdeathsig", "KILL")


@dataclass(frozen=True)
class Result:
    """Holds the exit status and the output of a script that ran in a guest."""

    status: int
    output: str


class Guest(ABC):
    """A guest is one virtual machine under QEMU. Each emulated board has a subclass.

    The host and the guest talk through the folder /job: the guest runs the script /job/run, and
    writes /job/output and /job/status.
    """

    def __init__(self, machine: Machine, folder: Path) -> None:
        self._machine = machine
        self._folder = folder
        self._job = folder / "job"
        self._boots_done = 0
        self.files = self._job / "files"
        """`files` is the host's folder that the guest sees as /job/files."""

        self.files.mkdir(parents=True)
        self._stage()
        if machine.prepare:
            machine.prepare(machine, self.files)

    def boot(self, script: str) -> Result:
        """Boot, run a shell script as root in /checkout, and power off."""
        status = self._job / "status"
        status.unlink(missing_ok=True)
        (self._job / "run").write_text(script)
        for name in ("output", "console"):
            (self._job / name).write_text("")
        self._run()
        self._boots_done += 1
        if not status.exists() or "Kernel panic" in self._read("console"):
            raise self._crash("crashed")
        return Result(int(status.read_text()), self._read("output"))

    @abstractmethod
    def _stage(self) -> None:
        """Prepare the files that the guest boots from, including a copy of the git working tree."""

    @abstractmethod
    def _run(self) -> None:
        """Run QEMU until /job/run has ended, and save the guest's console as /job/console."""

    def _run_qemu(self, *command: str | Path) -> None:
        """Run QEMU until the guest powers off, with the job's folder shared over 9p."""
        console = ("-serial", f"file:{self._job / 'console'}")
        job = ("-virtfs", f"local,path={self._job},mount_tag=job,security_model=none")
        try:
            qemu = subprocess.run(
                [*WITH_THE_LAB, *command, *console, *job],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=self._machine.limit_s,
            )
        except subprocess.TimeoutExpired:
            raise self._crash(f"was still running after {self._machine.limit_s} s") from None
        if qemu.returncode:
            raise self._crash(f"lost QEMU, which exited with {qemu.returncode}: {qemu.stderr}")

    def _read(self, name: str) -> str:
        return (self._job / name).read_text(errors="replace")

    def _crash(self, what: str) -> LabError:
        """Return an error with the text `what`, the script's output and the last console lines."""
        console = "\n".join(self._read("console").splitlines()[-100:])
        return LabError(
            f"{self._machine.name} {what}\n{self._read('output')}\n--- console ---\n{console}"
        )
