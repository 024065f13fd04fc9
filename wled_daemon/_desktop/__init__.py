"""Requests that do not come over D-Bus: brightness keys, and /sys/class/backlight."""
