"""Thin wrappers of Linux's interfaces: backlight devices, DRM, evdev, inotify and mounts.

They know nothing of the config, choose no light's level, and give users no advice.
"""
