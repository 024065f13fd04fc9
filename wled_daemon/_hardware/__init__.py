"""Finds the pins and the sensor that a config names, and tells the user why one cannot be had."""
