"""Whether a display is blanked.

This reads sysfs alone: the first program to open /dev/dri becomes the display's master.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

CLASS = Path("/sys/class/drm")


class Connector(NamedTuple):
    connected: bool  # Or it may be: some drivers cannot tell.
    showing: bool


def connectors(wanted: str | None = None) -> dict[str, Connector]:
    """By names such as "card0-DSI-1". `wanted` can leave out the card."""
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
