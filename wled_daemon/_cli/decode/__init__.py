"""wledctl decode: what a chip made of a captured waveform. It needs no daemon."""
