"""Figures of a running process, from /proc."""

from pathlib import Path


def resident_kib(pid):
    return status_field(Path(f"/proc/{pid}/status"), "VmRSS")


def status_field(path, name):
    return int(path.read_text().split(f"\n{name}:")[1].split()[0])
