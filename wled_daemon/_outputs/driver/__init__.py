"""A backlight that a kernel driver offers in /sys/class/backlight."""
