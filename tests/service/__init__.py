"""Tests of wled_daemon/_service/."""
