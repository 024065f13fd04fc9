"""The sources of events. Each watches one thing, such as the clock, and tells the lights of it."""
