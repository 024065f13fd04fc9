"""Holds each light's state, and carries out what the rules decide. It never waits on the wire."""
