"""Finds the displays whose touchscreens are swallowed although they do not go dark.

Nothing tells the daemon which touchscreen belongs to which display, so it grabs them all.
"""

from wled_daemon._config.settings import Config
from wled_daemon._linux import drm


def other_displays_note(config: Config) -> tuple[str, str] | None:
    """Return (what happens, what to do about it) if a display is left out, or else None."""
    table = "[idle]" if config.idle else "off_after_s"
    sleeping = [it for it in config.light_names if config.idle_of(it)]
    covered = config.lights_of(config.idle) if config.idle else sleeping
    if not (covered and config.input.swallow_touch):
        return None
    others = [it.name for it in config.backlights if set(it.light_names).isdisjoint(covered)]
    if not others and len(drm.connected()) <= len(covered):
        return None
    what = (
        f"{table} leaves out {', '.join(others) or 'a display'}, but its touchscreen is swallowed"
        f" too while {' or '.join(covered)} is dark"
    )
    if config.input.ignore:
        return what, "that is so unless ignore lists that touchscreen"
    return what, "list that touchscreen in ignore, under [idle]"
