"""wledctl setup."""
