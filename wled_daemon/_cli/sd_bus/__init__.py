"""A general D-Bus client, which calls libsystemd's sd-bus through ctypes.

Nothing in this folder is specific to the daemon.
"""
