"""The process: its start, reload, suspend and stop, and what it tells systemd."""
