"""Puts plans on the pins, from the real-time thread, and verifies them."""
