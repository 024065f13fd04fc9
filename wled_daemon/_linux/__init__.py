"""Thin wrappers of Linux's interfaces: backlight devices, DRM, evdev, inotify and mounts.

These modules do not read the config, choose a brightness, or compose advice for users.
"""
