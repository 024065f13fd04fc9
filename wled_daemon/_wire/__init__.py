"""Drives the LED driver chips' pins from a real-time thread, and verifies what was sent."""
