"""Tests of wled_daemon/_loop/."""
