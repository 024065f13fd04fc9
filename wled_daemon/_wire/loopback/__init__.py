"""Verifies the pulses sent to a chip by means of a loopback.

The loopback is a GPIO input that a jumper wire connects to the chip's control line. The kernel
counts the rising edges on that input.
"""
