"""The sources of events: each reads one thing, such as the clock, and reports it to the rules."""
