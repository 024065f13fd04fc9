"""Tests of wled_daemon/_linux/."""
