"""A D-Bus client: libsystemd's sd-bus, through ctypes. It knows nothing of the daemon."""
