"""A backlight daemon for single-wire white-LED driver chips.

The public interfaces are the two commands, the config and chip files, and D-Bus. Every Python
module in here is private and may change.
"""

__version__ = "0.4.0"
