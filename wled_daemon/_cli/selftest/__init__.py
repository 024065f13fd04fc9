"""wledctl selftest."""
