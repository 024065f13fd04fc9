"""Tests of wled_daemon/_hardware/."""
