"""The outputs: code that sends brightness levels to a chip on GPIO pins, or to a kernel driver."""
