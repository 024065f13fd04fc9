"""Runs the daemon's process: its start, reload, suspend and stop, and what it tells systemd."""
