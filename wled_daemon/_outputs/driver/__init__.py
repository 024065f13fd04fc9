"""The output for a kernel backlight: a device that another driver offers in /sys/class/backlight.

finding.py, search.py   find the device that the config names
levels.py               picks which of the driver's values become the light's levels
protocol.py             tracks the device's state and decides when to write, without any I/O
output.py               connects protocol.py to the device, the timers and the rest of the daemon
open_device.py          reads and watches the files, on the main loop
thread.py               makes the writes, which can block
simulated.py            simulates a device, for --simulate
"""
