"""Sends a planner's actions to the chip's pins from the real-time thread, and verifies them."""
