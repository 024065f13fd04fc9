"""Tests of wled_daemon/_config/."""
