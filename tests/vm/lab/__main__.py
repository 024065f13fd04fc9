"""Provides the command that runs tests or a shell command in a VM. scripts/test calls it."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from ..machines import MACHINES
from .host import LabError, become_root
from .machine import Machine
from .native import run_native
from .qemu import new_guest
from .roots import Suite
from .runner import run_tests


def _machine(name: str) -> Machine:
    for machine in MACHINES:
        if machine.name == name:
            return machine
    names = ", ".join(machine.name for machine in MACHINES)
    raise argparse.ArgumentTypeError(f"there is no machine {name!r}; there are {names}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python3 -m tests.vm.lab")
    actions = parser.add_subparsers(dest="action", required=True)
    test = actions.add_parser("test", help="run tests; arguments after -- go to pytest")
    test.add_argument("machines", nargs="*", type=_machine, metavar="MACHINE")
    test.add_argument("--without", nargs="+", default=[], type=_machine, metavar="MACHINE")
    run = actions.add_parser("run", help="run a shell command in a machine")
    run.add_argument("machine", type=_machine, metavar="MACHINE")
    run.add_argument("command")
    run.add_argument("--files", type=Path, help="a folder to copy to /job/files, and back")
    native = actions.add_parser("native", help="run a shell command in a guest root, unemulated")
    native.add_argument("suite", choices=get_args(Suite))
    native.add_argument("command")
    native.add_argument("--out", type=Path, help="a folder to mount at /out")
    return parser


def _run(machine: Machine, command: str, files: Path | None) -> int:
    with new_guest(machine) as guest:
        if files and files.exists():
            shutil.copytree(files, guest.files, dirs_exist_ok=True)
        result = guest.boot(command)
        if files:
            shutil.copytree(guest.files, files, dirs_exist_ok=True)
    print(result.output, end="")
    return result.status


def main(argv: list[str]) -> int:
    split = argv.index("--") if "--" in argv else len(argv)
    args = _parser().parse_args(argv[:split])
    become_root()
    # Let every user read the files that we create, because a VM has users other than root.
    os.umask(0o022)
    if args.action == "test":
        machines = args.machines or [machine for machine in MACHINES if machine.by_default]
        machines = [machine for machine in machines if machine not in args.without]
        return 0 if run_tests(machines, argv[split + 1 :]) else 1
    if args.action == "run":
        return _run(args.machine, args.command, args.files)
    with TemporaryDirectory(prefix="wled-lab-") as scratch:
        print(run_native(args.suite, args.command, args.out or Path(scratch)), end="")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except LabError as error:
        sys.exit(f"lab: {error}")
