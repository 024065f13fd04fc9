"""Sets the guest's clock, and blanks its display."""

import fcntl
import time
from pathlib import Path

from tests.support.manual import recipe
from tests.vm.guest.desk import settle

# An example config from the manual. It limits the brightness to level 4 from 22:00 to 07:00.
NIGHT = recipe("A bedside panel", "toml")


def set_clock(hour):
    """Set the clock to `hour` UTC on the next day, so that time never goes backwards."""
    time.clock_settime(time.CLOCK_REALTIME, (time.time() // 86_400 + 1) * 86_400 + 3600 * hour)
    settle()


def set_clock_on(weekday, hour):
    """Move the clock forwards to `hour` UTC on the next `weekday` (0 is Monday)."""
    day = time.time() // 86_400 + 1
    day += (weekday - time.gmtime(day * 86_400).tm_wday) % 7
    time.clock_settime(time.CLOCK_REALTIME, day * 86_400 + 3600 * hour)
    settle()


def blank(blanked):
    """Blank or unblank the framebuffer."""
    fbioblank, power_down = 0x4611, 4
    with Path("/dev/fb0").open("wb") as framebuffer:
        fcntl.ioctl(framebuffer, fbioblank, power_down * blanked)
