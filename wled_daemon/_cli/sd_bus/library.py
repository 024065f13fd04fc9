"""Loads libsystemd for calls through ctypes.

ctypes passes a Python int as a C int, and bytes as a pointer to char. Any other argument must be
wrapped in a ctypes type of the right size, such as c_uint64. Avoid variadic functions, because some
ABIs pass variadic arguments differently from ordinary ones.
"""

import os
from ctypes import CDLL, POINTER, c_char_p

from wled_daemon._errors import BusError

try:
    lib = CDLL("libsystemd.so.0")
except OSError as error:
    raise BusError(f"libsystemd cannot be loaded ({error}); install libsystemd0") from None

# ctypes assumes that every function returns an int. These functions return a pointer that we use,
# so their return types must be declared. No other function that we call needs this.
lib.sd_bus_message_get_destination.restype = c_char_p
lib.sd_bus_message_get_member.restype = c_char_p
# The struct sd_bus_error begins with two strings: the error's name and its message.
lib.sd_bus_message_get_error.restype = POINTER(c_char_p)


def check(result: int) -> int:
    """Return the result of an sd-bus function. Raises OSError if it is a negative errno."""
    if result < 0:
        raise OSError(-result, os.strerror(-result))
    return result
