"""Tests of wled_daemon/_capture/."""
