"""wledctl selftest, which sweeps a light through its levels and reports how the writes went."""
