"""Benchmarks that measure the daemon and its baselines in one run. Use scripts/benchmark."""
