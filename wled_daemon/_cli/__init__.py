"""wledctl."""
