"""A second pin, jumpered to the line, on which the kernel counts the rising edges."""
