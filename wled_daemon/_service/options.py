"""The daemon's command line and environment, once they have been read."""

from pathlib import Path
from typing import NamedTuple


class Options(NamedTuple):
    bus_kind: str
    wait: bool  # Whether to wait for the hardware, the bus and the state's folder, as in a boot.
    simulate: bool
    state_dir: Path | None
    runtime_dir: Path | None
    trace_path: Path | None
