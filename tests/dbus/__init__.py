"""Tests of wled_daemon/_dbus/."""
