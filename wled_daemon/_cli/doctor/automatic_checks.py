"""The checks of 'wledctl doctor' on automatic brightness. The light works without it."""

import os
import time

from wled_daemon._cli.doctor.findings import NO_CONFIG, Facts, Finding, problem
from wled_daemon._config.settings import IdleConfig
from wled_daemon._errors import HardwareError
from wled_daemon._linux import drm, iio
from wled_daemon._rules.night import night_at
from wled_daemon._sources.activity import find_inputs

_HOLDERS = {
    "inhibitor": "an idle inhibitor ('systemd-inhibit --list' shows whose)",
    "wake_line": "the wake line, which is high",
}


def idle(facts: Facts) -> Finding:
    if not facts.config:
        return NO_CONFIG
    config = facts.config.idle
    if not config:
        return Finding("skipped", "the config has no [idle]; it is optional")
    light = facts.lights.get(config.light or facts.config.light_names[0])
    if not light:
        return Finding("skipped", "needs the daemon to be running")

    devices = {str(device.node): device for device in find_inputs()}
    watched = [f"{it} ({devices[it].name})" if it in devices else it for it in light["Watched"]]
    holders = " and ".join(_HOLDERS.get(it, it) for it in light["HeldBy"])
    held = f"dimming is held off by {holders}" if holders else "nothing holds dimming off"
    message = f"watching {', '.join(watched) or 'no device'}; {held}"

    user = facts.daemon_user
    for name, device in devices.items():
        if name not in light["Watched"] and user and user.obstacle(device.node, os.R_OK):
            fix = f"run 'sudo usermod -aG input {user.name}', then restart the daemon"
            return Finding("warning", f"user {user.name} cannot open {name}", fix)
    if config.wake_line and str(config.wake_line) not in watched and not facts.simulated:
        fix = "check that it exists and is free, with 'gpioinfo'; the daemon's log has the cause"
        return Finding("warning", f"the wake line {config.wake_line} is not watched", fix)
    if missing := _missing_display(config):
        return missing
    if not watched and config.first_after_s:
        return Finding("warning", message, "plug in an input device, or only requests will wake it")
    return Finding("ok", message)


def night(facts: Facts) -> Finding:
    if not facts.config:
        return NO_CONFIG
    if not facts.config.night:
        return Finding("skipped", "the config has no [night]; it is optional")
    number, until_s = night_at(facts.config.night, time.time())
    until = time.strftime("%H:%M", time.localtime(until_s))
    state = "day" if number is None else "night"
    return Finding("ok", f"it is {time.strftime('%H:%M %Z')}, and {state} until {until}")


def ambient(facts: Facts) -> Finding:
    if not facts.config:
        return NO_CONFIG
    if not facts.config.ambient:
        return Finding("skipped", "the config has no [ambient]; it is optional")
    try:
        file = iio.find_sensor(facts.config.ambient.sensor)
        return Finding("ok", f"{file} reads {iio.read_lux(file):.1f} lux")
    except HardwareError as error:
        return problem(error)._replace(status="warning")


def _missing_display(config: IdleConfig) -> Finding | None:
    if not config.follow_display or drm.is_blanked(config.connector) is not None:
        return None
    known = ", ".join(name.partition("-")[2] for name in drm.connectors())
    fix = f"set follow_display to one of {known}" if known else "load the display's driver"
    return Finding("warning", f"{config.connector or 'a display'} is not connected", fix)
