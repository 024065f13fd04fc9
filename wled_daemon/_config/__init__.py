"""Reads and checks the config file and the chip files."""
