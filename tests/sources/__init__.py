"""Tests of wled_daemon/_sources/."""
