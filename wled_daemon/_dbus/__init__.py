"""The daemon's objects on D-Bus. The XML in this folder is their contract."""
