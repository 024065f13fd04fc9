"""Targets, fades and saved state. Runs on the main loop and never waits on the wire."""
