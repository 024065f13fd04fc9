"""Tests of wled_daemon/_sim/."""
