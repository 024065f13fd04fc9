"""Thin wrappers of Linux's interfaces: backlight devices, DRM, evdev, inotify and mounts.

These modules do not read the config, decide on brightness, or word advice for users.
"""
