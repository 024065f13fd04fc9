"""Finds the displays whose touchscreens are swallowed although they do not go dark.

Nothing tells the daemon which touchscreen belongs to which display, so it grabs them all.
"""

from wled_daemon._config.settings import Config
from wled_daemon._linux import drm


def other_displays_note(config: Config) -> tuple[str, str] | None:
    """Return (what happens, what to do about it) if [idle] leaves a display out, or else None."""
    if not (config.idle and config.idle.swallow_touch):
        return None
    covered = config.lights_of(config.idle)
    others = [it.name for it in config.backlights if set(it.light_names).isdisjoint(covered)]
    if not others and len(drm.connected()) <= len(covered):
        return None
    what = (
        f"[idle] leaves out {', '.join(others) or 'a display'}, but its touchscreen is swallowed"
        f" too while {' or '.join(covered)} is dark"
    )
    fix = "list that touchscreen in ignore" + (
        ", or add its light to the key light" if others else ""
    )
    return what, fix
