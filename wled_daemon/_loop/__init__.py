"""Runs things in order and on time: the main loop, its timers, and a queue of tasks."""
