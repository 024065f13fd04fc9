"""wledctl selftest: steps a light through its levels, and reports how reliably they were set."""
