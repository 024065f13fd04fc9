"""Checks of the pure rules that share one list of promises."""
