"""Which level a light shows, and why. Pure: no I/O, and the time is an argument."""
