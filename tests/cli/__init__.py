"""Tests of wled_daemon/_cli/."""
