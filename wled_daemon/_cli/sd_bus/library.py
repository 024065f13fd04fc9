"""Calls into libsystemd.

ctypes passes a Python int as a C int, and bytes as a pointer to char. Every other argument must be
a ctypes object of the C type's size. No variadic function is used: some ABIs treat those apart.
"""

import os
from ctypes import CDLL, POINTER, c_char_p

from wled_daemon._errors import BusError

try:
    lib = CDLL("libsystemd.so.0")
except OSError as error:
    raise BusError(f"libsystemd cannot be loaded ({error}); install libsystemd0") from None

# All others that are used return an int, or a pointer that is of no interest.
lib.sd_bus_message_get_destination.restype = c_char_p
lib.sd_bus_message_get_member.restype = c_char_p
lib.sd_bus_message_get_error.restype = POINTER(c_char_p)  # It begins with a name and a message.


def check(result: int) -> int:
    """sd-bus returns a failure as a negative errno."""
    if result < 0:
        raise OSError(-result, os.strerror(-result))
    return result
