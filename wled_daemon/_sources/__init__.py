"""The event sources. Each watches one thing, such as the clock, and sends events to the lights."""
