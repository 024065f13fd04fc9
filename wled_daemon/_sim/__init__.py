"""Chip models that decode edge times. They share no logic with the planners."""
