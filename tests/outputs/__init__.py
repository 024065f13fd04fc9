"""Tests of wled_daemon/_outputs/."""
