"""Helpers and fixtures that the VM tests and the benchmarks share. They run inside the guest."""
