"""Finds the pins and the sensor that a config names, and explains why one cannot be used."""
