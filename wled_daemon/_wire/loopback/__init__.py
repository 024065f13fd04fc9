"""The loopback: a second pin, jumpered to the line, on which the kernel counts rising edges."""
