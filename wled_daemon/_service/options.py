"""The daemon's command line and environment, once they have been read."""

from pathlib import Path
from typing import NamedTuple


class Options(NamedTuple):
    bus_kind: str
    wait: bool  # For the hardware, the bus and the state's folder, as early in a boot.
    simulate: bool
    state_dir: Path | None
    runtime_dir: Path | None
    trace_path: Path | None
