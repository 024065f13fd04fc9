"""Finds the input devices that have brightness keys, without opening any."""

import struct
from contextlib import suppress
from pathlib import Path

KEY_BRIGHTNESSDOWN, KEY_BRIGHTNESSUP = 224, 225
DIRECTIONS = {KEY_BRIGHTNESSDOWN: -1, KEY_BRIGHTNESSUP: 1}

LONG_BITS = 8 * struct.calcsize("L")  # The input layer's bitmaps are arrays of longs.


def find_key_devices() -> list[Path]:
    nodes = []
    for entry in sorted(Path("/sys/class/input").glob("event*")):
        with suppress(OSError):  # It has just been unplugged.
            words = reversed((entry / "device/capabilities/key").read_text().split())
            keys = sum(int(word, 16) << n * LONG_BITS for n, word in enumerate(words))
            if any(keys >> key & 1 for key in DIRECTIONS):
                nodes.append(Path("/dev/input", entry.name))
    return nodes
