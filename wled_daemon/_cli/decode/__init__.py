"""Implements 'wledctl decode', which shows how a chip responded to a captured waveform.

The command needs no daemon.
"""
