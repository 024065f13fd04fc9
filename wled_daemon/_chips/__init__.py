"""Describes LED driver chips, and plans the pulses that set their brightness.

This package does no I/O and reads no clock.
"""
