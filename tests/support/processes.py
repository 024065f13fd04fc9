"""Reads a running process's memory use and other status fields from /proc."""

from pathlib import Path


def resident_kib(pid):
    return status_field(Path(f"/proc/{pid}/status"), "VmRSS")


def status_field(path, name):
    """Return the number in the field `name` of a /proc/PID/status file."""
    return int(path.read_text().split(f"\n{name}:")[1].split()[0])
