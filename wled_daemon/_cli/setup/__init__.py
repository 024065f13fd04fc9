"""Implements 'wledctl setup', which writes a backlight's config and starts the service."""
