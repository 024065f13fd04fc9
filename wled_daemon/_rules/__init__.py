"""Decides which level a light shows, and why. The rules do no I/O and read no clock.

    state = advance(state, event, now_ms)    # advance.py: what each event changes
    outcome = decide(state, now_ms)          # decide.py: the level to show, the state to save

state.py defines what a light remembers, and events.py defines what can happen to a light. Times are
in ms on the monotonic clock.
"""
