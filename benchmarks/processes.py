"""Figures of a running process, from /proc."""

import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tests.support.processes import resident_kib, status_field


def resident_mb(pid: int) -> float:
    return resident_kib(pid) / 1024


def cpu_ns(pid: int) -> Counter[str]:
    """CPU time so far, of the "main" thread, GLib's "gdbus" thread and all "other" threads."""
    times: Counter[str] = Counter()
    for task in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):  # The thread has ended.
            is_gdbus = (task / "comm").read_text() == "gdbus\n"
            role = "main" if task.name == str(pid) else "gdbus" if is_gdbus else "other"
            times[role] += int((task / "schedstat").read_text().split()[0])
    return times


def idle_wakeups(pid: int, seconds: float = 10) -> int:
    """How often any of its threads was scheduled, once the last change has been saved."""

    def switches() -> dict[str, int]:
        return {
            status.parent.name: status_field(status, "voluntary_ctxt_switches")
            for status in Path(f"/proc/{pid}/task").glob("*/status")
        }

    time.sleep(20)  # GLib also keeps a spare thread for 15 s after it has connected.
    before = switches()
    time.sleep(seconds)
    return sum(count - before.get(thread, 0) for thread, count in switches().items())
