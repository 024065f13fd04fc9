"""Reads a logic analyser's capture, and works out how a chip responded to the waveform."""
