"""Ours against baselines, side by side in one run. scripts/benchmark runs it."""
