"""Decides which level a light shows, and why. The rules do no I/O, and are given the time.

    state = advance(state, event, now_ms)    # advance.py: what each event changes
    outcome = decide(state, now_ms)          # decide.py: what to show, save and grab

state.py has all that a light remembers, and events.py all that can happen to it. Times are in ms
on the monotonic clock.
"""
