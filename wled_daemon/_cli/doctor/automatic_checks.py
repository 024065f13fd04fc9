"""The checks of 'wledctl doctor' on automatic brightness.

The light works without automatic brightness, so a fault here is only a warning.
"""

import os
import time

from wled_daemon._cli.doctor import desktops
from wled_daemon._cli.doctor.findings import Facts, Finding, Skipped, input_denied, problem
from wled_daemon._config.settings import Config, IdleConfig
from wled_daemon._errors import HardwareError, suggest
from wled_daemon._hardware import iio
from wled_daemon._linux import drm
from wled_daemon._linux.inputs import Capabilities, input_devices
from wled_daemon._rules.night import next_change_s, periods_at
from wled_daemon._sources.input_kinds import is_touchscreen, is_wake_key, why_it_does_not_count
from wled_daemon._sources.other_displays import other_displays_note

_RESTART = "run 'sudo systemctl restart wled-daemon'"

# The D-Bus property HeldBy lists what is preventing idle dimming. This table has the text to print
# for each possible entry.
_HOLDERS = {
    "inhibitor": "an idle inhibitor ('systemd-inhibit --list' shows whose)",
    "wake_line": "the wake line, which is active",
    "grabbed": "another program, which has grabbed the input so that the daemon cannot hear it",
}


def idle(facts: Facts) -> Finding:
    """Check that the daemon can see user activity, and report what is preventing idle dimming."""
    config = facts.require_config()
    table = _require_idle(config)
    first = next(name for name in config.light_names if config.idle_of(name) == table)
    light = facts.require_light(first)

    counting = (it for it in input_devices() if not why_it_does_not_count(it, table.ignore))
    devices = {str(device.node): device for device in counting}
    watched = [f"{it} ({devices[it].name})" if it in devices else it for it in light["Watched"]]
    holders = " and ".join(_HOLDERS.get(it, it) for it in light["HeldBy"])
    held = f"dimming is held off by {holders}" if holders else "nothing holds dimming off"
    if compositor := desktops.compositor():
        held += f", but a Wayland inhibitor, such as a film's under {compositor}, is not seen"
    message = f"watching {', '.join(watched) or 'no device'}; {held}"

    if "grabbed" in light["HeldBy"]:
        fix = "turn that program's grab off, or have it run 'wledctl sleep' and 'wledctl wake'"
        return Finding("warning", message, fix)
    user = facts.daemon_user
    for name, device in devices.items():
        if name not in light["Watched"] and user and user.obstacle(device.node, os.R_OK):
            return input_denied(user, "open", name)
    if table.wake_line and str(table.wake_line) not in watched and not facts.simulated:
        fix = "check that it exists and is free; the daemon's log has the cause"
        return Finding("warning", f"the wake line {table.wake_line} is not watched", fix)
    if missing := _missing_display(table):
        return missing
    if not watched and (table.first_after_s or any(it.off_after_s for it in config.night)):
        return Finding("warning", message, "plug in an input device, or only requests will wake it")
    return Finding("ok", message)


def input_roles(facts: Facts) -> Finding:
    """Report how the daemon treats each input device, and warn of unknown names in `ignore`."""
    config = facts.require_config()
    table = _require_idle(config)
    devices = list(input_devices())
    roles = "; ".join(f"{it.node} ({it.name}) {_role(it, table)}" for it in devices)
    names = [device.name for device in devices]
    for name in table.ignore:
        if name.casefold() not in map(str.casefold, names):
            fix = suggest(name, names, "correct it, unless that device is only unplugged")
            return Finding(
                "warning", f"ignore has {name!r}, which no device is named: {roles}", fix
            )
    roles = roles or "there is no input device"
    if not (note := other_displays_note(config)):
        return Finding("ok", roles)
    screens = sum(_is_swallowed(it, table) for it in devices)
    return Finding("warning" if screens > 1 else "ok", f"{roles}; {note[0]}", note[1])


def wake_key(facts: Facts) -> Finding:
    """Check that a desktop learns of the touches that the daemon swallows."""
    table = _require_idle(facts.require_config())
    if not table.swallow_touch:
        return Finding("skipped", "no touch is swallowed")
    if not table.wake_desktop:
        if not (compositor := desktops.compositor()):
            return Finding("skipped", "no compositor runs, so wake_desktop is not needed")
        message = f"{compositor} runs without wake_desktop, so it never learns of a waking touch"
        return Finding("warning", message, f"set wake_desktop = true under [idle], then {_RESTART}")
    if not (device := next(filter(is_wake_key, input_devices()), None)):
        fix = f"{_RESTART}; if it stays missing, 'systemctl status wled-wake-key' says why"
        return Finding("warning", "wake_desktop is set, but its input device is missing", fix)
    user = facts.daemon_user
    if user and user.obstacle(device.node, os.R_OK | os.W_OK):
        return input_denied(user, "write to", device.node)
    return Finding("ok", f"{device.node} tells the desktop of each waking touch")


def night(facts: Facts) -> Finding:
    """Report whether a [night] period is in force, and when a period next begins or ends."""
    config = facts.require_config()
    if not config.night:
        return Finding("skipped", "the config has no [night]; it is optional")
    now_s = time.time()
    periods, _ = periods_at(config.night, now_s)
    if not (until_s := next_change_s(config.night, now_s)):
        return Finding("ok", f"it is {time.strftime('%H:%M %Z')}, and night at all times")
    until = time.strftime(
        "%H:%M" if until_s - now_s < 86_400 else "%a %H:%M", time.localtime(until_s)
    )
    state = "night" if periods else "day"
    # If the config has several night periods, the next change may lead from one period into
    # another, so don't say "night until".
    several = periods and len(config.night) > 1
    rest = f"{state}, with the next change at" if several else f"{state} until"
    return Finding("ok", f"it is {time.strftime('%H:%M %Z')}, and {rest} {until}")


def ambient(facts: Facts) -> Finding:
    """Check that the light sensor can be read, and report its reading."""
    config = facts.require_config()
    if not config.ambient:
        return Finding("skipped", "the config has no [ambient]; it is optional")
    try:
        file = iio.find_sensor(config.ambient.sensor)
        reading = iio.read_lux(file)
    except HardwareError as error:
        return problem(error)._replace(status="warning")
    if iio.gives_lux(file):
        return Finding("ok", f"{file} reads {reading:.1f} lux")
    return Finding(
        "ok", f"{file} reads {reading:g}; it gives no lux, so the curve is in its own counts"
    )


def _require_idle(config: Config) -> IdleConfig:
    """Return the config's idle settings. Raises Skipped if there are none.

    Without an [idle] table, a [night] table that sets `off_after_s` implies default idle settings.
    """
    table = config.idle or next(filter(None, map(config.idle_of, config.light_names)), None)
    if not table:
        raise Skipped("the config has no [idle]; it is optional")
    return table


def _role(device: Capabilities, config: IdleConfig) -> str:
    """Return text on whether the device's input counts as user activity, and is "swallowed".

    Swallowing means that the touch which wakes the panel is hidden from other programs.
    """
    if why := why_it_does_not_count(device, config.ignore):
        return f"does not count, as {why}, and is not swallowed"
    return f"counts, and is {'swallowed' if _is_swallowed(device, config) else 'not swallowed'}"


def _is_swallowed(device: Capabilities, config: IdleConfig) -> bool:
    counts = not why_it_does_not_count(device, config.ignore)
    return bool(counts and config.swallow_touch and is_touchscreen(device))


def _missing_display(config: IdleConfig) -> Finding | None:
    """Return a warning if the display that the setting `follow_display` refers to is absent."""
    if not config.follow_display or drm.connected(config.connector):
        return None
    known = ", ".join(name.partition("-")[2] for name in drm.connected())
    fix = f"set follow_display to one of {known}" if known else "load the display's driver"
    return Finding("warning", f"{config.connector or 'a display'} is not connected", fix)
