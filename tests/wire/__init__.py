"""Tests of wled_daemon/_wire/."""
