"""Holds each light's state, and carries out what the rules decide.  No write blocks it."""
