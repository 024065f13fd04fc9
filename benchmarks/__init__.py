"""Benchmarks that compare the daemon with simpler programs. Run them with scripts/benchmark."""
