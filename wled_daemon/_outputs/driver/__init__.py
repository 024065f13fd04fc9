"""The output for a kernel backlight: a device that another driver offers in /sys/class/backlight.

finding.py, search.py   which device a light has
levels.py               which of the driver's values are the light's levels
protocol.py             what is known of the device, and whether to write now; it is pure
output.py               the shell around that: orders, timers and results
open_device.py          reads and watches the files, on the main loop
thread.py               makes the writes, which can block
simulated.py            the device of --simulate
"""
