"""Collects the test VMs from every subfolder's machines.py, sorted by descending time limit."""

from importlib import import_module
from pathlib import Path

_FOLDERS = sorted(path.parent.name for path in Path(__file__).parent.glob("*/machines.py"))

MACHINES = tuple(
    sorted(
        (
            machine
            for folder in _FOLDERS
            for machine in import_module(f"tests.vm.{folder}.machines").MACHINES
        ),
        key=lambda machine: -machine.limit_s,
    )
)
