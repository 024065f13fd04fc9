"""What a backlight writes its levels to: a chip on our pins, or a kernel driver."""
