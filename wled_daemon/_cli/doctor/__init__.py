"""wledctl doctor."""
