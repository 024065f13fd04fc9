"""Helpers and fixtures that the VM tests and the benchmarks share. All run inside the VM."""
