"""Tests of the output for a kernel backlight."""
