"""Holds each light's state, and sets the levels that the package `_rules` decides on.

Nothing here blocks while the hardware is being written to.
"""
