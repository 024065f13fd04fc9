"""Reads a running process's memory, CPU time and wake-ups from /proc."""

import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tests.support.processes import resident_kib, status_field


def resident_mb(pid: int) -> float:
    return resident_kib(pid) / 1024


def cpu_ns(pid: int) -> Counter[str]:
    """Return the process's CPU time so far, by thread: "main", "gdbus" (GLib's) and "other"."""
    times: Counter[str] = Counter()
    for task in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):  # The thread has ended.
            is_gdbus = (task / "comm").read_text() == "gdbus\n"
            role = "main" if task.name == str(pid) else "gdbus" if is_gdbus else "other"
            times[role] += int((task / "schedstat").read_text().split()[0])
    return times


def idle_wakeups(pid: int, seconds: float = 10) -> int:
    """Wait until the process is idle. Then return how often its threads wake up in `seconds`."""

    def switches() -> dict[str, int]:
        return {
            status.parent.name: status_field(status, "voluntary_ctxt_switches")
            for status in Path(f"/proc/{pid}/task").glob("*/status")
        }

    # Wait until the daemon has saved its state, and until GLib has ended a spare thread. GLib keeps
    # that thread for 15 s after connecting to D-Bus.
    time.sleep(20)
    before = switches()
    time.sleep(seconds)
    return sum(count - before.get(thread, 0) for thread, count in switches().items())
