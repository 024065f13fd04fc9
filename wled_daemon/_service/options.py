"""The options that the daemon takes from its command line and environment."""

from pathlib import Path
from typing import NamedTuple


class Options(NamedTuple):
    bus_kind: str
    # Whether to wait for missing hardware, D-Bus and the state folder, as is needed during boot.
    wait: bool
    simulate: bool
    state_dir: Path | None
    runtime_dir: Path | None
    trace_path: Path | None
