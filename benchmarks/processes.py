"""Figures of a running process, from /proc."""

import time
from pathlib import Path


def resident_mb(pid: int) -> float:
    return _field(Path(f"/proc/{pid}/status"), "VmRSS") / 1024


def idle_wakeups(pid: int, seconds: float = 10) -> int:
    """How often any of its threads was scheduled, once the last change has been saved."""

    def switches() -> dict[str, int]:
        return {
            status.parent.name: _field(status, "voluntary_ctxt_switches")
            for status in Path(f"/proc/{pid}/task").glob("*/status")
        }

    time.sleep(20)  # GLib also keeps a spare thread for 15 s after it has connected.
    before = switches()
    time.sleep(seconds)
    return sum(count - before.get(thread, 0) for thread, count in switches().items())


def _field(path: Path, name: str) -> int:
    return int(path.read_text().split(f"\n{name}:")[1].split()[0])
