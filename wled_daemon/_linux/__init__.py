"""Thin wrappers of Linux's interfaces: backlight devices, DRM, evdev, inotify and mounts.

They choose no light's level, and give users no advice. Two log a warning and carry on where a call
fails: `inputs.open_each`, and the watches in inotify.py.
"""
