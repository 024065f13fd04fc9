"""The outputs, to which a backlight writes its levels: a chip on our pins, or a kernel driver."""
