"""Tests of wled_daemon/_lights/."""
