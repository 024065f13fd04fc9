"""Whether a display is blanked.

This reads sysfs alone: the first program to open /dev/dri becomes the display's master.
"""

from contextlib import suppress
from pathlib import Path


def connectors() -> dict[str, bool]:
    """Those that may have a display, such as "card0-DSI-1", and whether each is showing."""
    found = {}
    for folder in sorted(Path("/sys/class/drm").glob("card*-*")):
        with suppress(OSError):
            status, dpms, enabled = (
                (folder / name).read_text().strip() for name in ("status", "dpms", "enabled")
            )
            if status != "disconnected" and "Writeback" not in folder.name:
                found[folder.name] = (dpms, enabled) == ("On", "enabled")
    return found


def is_blanked(connector: str | None) -> bool | None:
    """That connector, or else all of them. None if there is none."""
    showing = [
        on
        for name, on in connectors().items()
        if not connector
        or connector.casefold() in (name.casefold(), name.partition("-")[2].lower())
    ]
    return not any(showing) if showing else None
