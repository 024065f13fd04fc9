"""Simulated chips, which work out the LED currents from the times of edges on the control pin.

They share no logic with the code in _chips/ that generates the pulses.
"""
