"""Chip models that work out the LED currents from edge times. They share no planner's logic."""
