"""Tests of wled_daemon/_chips/."""
