"""Reads which displays are connected, and whether they are blanked.

Only sysfs is read. Opening /dev/dri could make the daemon the DRM master, which would keep a
compositor from controlling the display.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

CLASS = Path("/sys/class/drm")


class Connector(NamedTuple):
    """The state of one display output of a graphics card."""

    connected: bool  # Also True if the driver cannot tell.
    showing: bool  # Whether the output is enabled and not blanked.


def connectors(wanted: str | None = None) -> dict[str, Connector]:
    """Return the display connectors, keyed by names such as "card0-DSI-1".

    If `wanted` is given, return only connectors of that name. `wanted` may leave out the card's
    prefix, as in "DSI-1".
    """
    found = {}
    for folder in sorted(CLASS.glob("card*-*")):
        names = folder.name.casefold(), folder.name.partition("-")[2].casefold()
        if "Writeback" in folder.name or (wanted and wanted.casefold() not in names):
            continue
        with suppress(OSError):
            status, dpms, enabled = (
                (folder / name).read_text().strip() for name in ("status", "dpms", "enabled")
            )
            found[folder.name] = Connector(
                status != "disconnected", (dpms, enabled) == ("On", "enabled")
            )
    return found


def connected(wanted: str | None = None) -> list[str]:
    return [name for name, connector in connectors(wanted).items() if connector.connected]
