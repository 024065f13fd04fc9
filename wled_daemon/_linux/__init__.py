"""Thin wrappers of the interfaces of Linux and GLib. They decide nothing, and know no light."""
