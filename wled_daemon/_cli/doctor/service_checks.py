"""The checks of 'wledctl doctor' on the config, the service, and the user's access to the bus."""

import os
from pathlib import Path
from xml.etree import ElementTree

from wled_daemon._bus_names import NAME
from wled_daemon._cli import output, running, unit
from wled_daemon._cli.client import AccessDenied
from wled_daemon._cli.doctor import access
from wled_daemon._cli.doctor.findings import Facts, Finding, problem
from wled_daemon._config.warnings import warnings
from wled_daemon._errors import Unavailable, WledError

_POLICY_FOLDERS = ("/usr/share/dbus-1/system.d", "/etc/dbus-1/system.d")
_AWAITED = "the light starts by itself once that is put right"
_SESSION = Finding("skipped", "the session bus needs none")


def config(facts: Facts) -> Finding:
    """Check that the config loads, names a backlight, and causes no warning."""
    if isinstance(facts.loaded, WledError):
        unreadable = "Permission denied" in str(facts.loaded)
        fix = f"run 'sudo chmod -R a+rX {facts.path.parent}'" if unreadable else "correct the file"
        return problem(facts.loaded, fix)
    if not facts.config:
        return Finding("problem", f"{facts.path} names no backlight", "run 'sudo wledctl setup'")
    if doubts := [warning.partition("; ") for warning in warnings(facts.config)]:
        causes, _, fixes = zip(*doubts, strict=True)
        message = f"{facts.path}: {', and '.join(causes)}"
        return Finding("warning", message, "; ".join(dict.fromkeys(fixes)))
    lights = ", ".join(f"{it.name} ({it.output.model})" for it in facts.config.backlights)
    return Finding("ok", f"{facts.path}: {lights}")


def video_group(facts: Facts) -> Finding:
    """Check that the user is in the group 'video', which may change the backlight."""
    if facts.bus_kind == "session":
        return _SESSION
    caller = access.caller()
    by_sudo = access.account(os.environ.get("SUDO_USER", "")) if caller.uid == 0 else None
    user, video = by_sudo or caller, access.group_id("video")
    if user.uid == 0 or video in user.gids:
        return Finding("ok", f"user {user.name} may change the backlight")
    listed = access.account(user.name)
    if listed and video in listed.gids:
        return Finding("problem", "this session began before you joined 'video'", "log in again")
    return Finding(
        "warning" if by_sudo else "problem",
        f"user {user.name} is not in the group 'video', and needs sudo to change the backlight",
        f"run 'sudo usermod -aG video {user.name}', then log in again",
    )


def bus_policy(facts: Facts) -> Finding:
    """Check that the bus policy lets the daemon own its D-Bus name, and lets this user query it."""
    if isinstance(facts.client, WledError):
        return problem(facts.client)
    if facts.bus_kind == "session":
        return _SESSION
    shipped = Path(_POLICY_FOLDERS[0], f"{NAME}.conf")
    fix = f"install {shipped} from wled-daemon, then run 'sudo systemctl reload dbus'"
    if facts.on_bus and isinstance(facts.answer, AccessDenied):
        return Finding("problem", "the bus does not let this user read from the daemon", fix)

    files = [file for folder in _POLICY_FOLDERS if (file := Path(folder, shipped.name)).exists()]
    if not files:
        return Finding("problem", f"the system bus has no policy for {NAME}", fix)
    owners: set[str | None] = set()
    for file in files:
        try:
            rules = ElementTree.parse(file).iterfind(f"policy/allow[@own='{NAME}']/..")
        except (OSError, ElementTree.ParseError) as error:
            return Finding("problem", f"{file} cannot be read ({error})", fix)
        owners.update(policy.get("user") for policy in rules)
    user = (facts.unit.get("User") if facts.unit else "") or "root"
    if user not in owners and not facts.on_bus:
        return Finding("problem", f"{files[-1]} does not let user {user} own the name", fix)
    return Finding("ok", ", ".join(map(str, files)))


def service(facts: Facts) -> Finding:
    """Check that the daemon is running, has the configured lights, and can write to them."""
    if facts.unit and not facts.unit.active and not facts.on_bus:
        return _not_running(facts.unit)
    if isinstance(facts.client, WledError):
        return Finding("skipped", "needs the bus")
    if isinstance(facts.answer, WledError):
        if facts.on_bus and isinstance(facts.answer, AccessDenied):
            return Finding("skipped", "needs the bus policy")
        if facts.unit and not facts.on_bus:
            fix = f"'{unit.JOURNAL}' says more"
            status = facts.unit.get("StatusText")
            return Finding("problem", f"the service is not on the bus ({status})", fix)
        if facts.bus_kind == "system" and not facts.unit and not facts.on_bus:
            fix = "install its systemd service, or run 'wled-daemon' by hand"
            return Finding("problem", "wled-daemon is not running", fix)
        return problem(facts.answer, _AWAITED if isinstance(facts.answer, Unavailable) else "")

    lights, config = facts.answer, facts.loaded
    if failed := [light for light in lights if light["Verification"] == "failed"]:
        fix = "look for heavy interrupt load; 'wledctl selftest' shows the timing"
        if all(map(output.is_kernel, failed)):
            fix = "check the display's cable; the daemon's log has the driver's error"
        names = ", ".join(light["Name"] for light in failed)
        return Finding("problem", f"no write gets through to {names}", fix)
    for name in facts.config.light_names if facts.config else ():
        if name not in facts.lights and (absence := facts.client.absence(name)):
            return problem(absence, _AWAITED)
    if not isinstance(config, WledError) and (
        sorted(facts.lights) != sorted(config.light_names)
        or not all(running.backlight_of(light, config) for light in lights)
    ):
        fix = "run 'sudo systemctl reload wled-daemon'" if facts.unit else "send it SIGHUP"
        return Finding("problem", f"the daemon does not run what {facts.path} says", fix)
    if any("suspend" in light["Dimming"] for light in lights):
        fix = "'systemctl list-jobs' shows what the suspend is waiting for"
        return Finding(
            "warning", "the lights are off, as logind says the system is suspending", fix
        )
    if facts.unit and not facts.unit.active:
        fix = "stop it, then run 'sudo systemctl start wled-daemon'"
        return Finding(
            "warning", "a daemon that was started by hand stands in for the service", fix
        )
    if facts.unit and facts.unit.get("UnitFileState") == "disabled":
        fix = "run 'sudo systemctl enable wled-daemon'"
        return Finding("warning", "running, but it does not start at boot", fix)
    state = "simulating" if facts.simulated else "running"
    return Finding("ok", "; ".join((state, *map(output.summary, lights))))


def _not_running(service: unit.ServiceUnit) -> Finding:
    """Return the finding for a systemd service that is masked, stopped or failed."""
    if service.get("LoadState") == "masked":
        fix = "run 'sudo systemctl unmask wled-daemon', then start it"
        return Finding("problem", f"{unit.NAME} is masked", fix)
    if service.get("Result") == "success":
        fix = "run 'sudo systemctl enable --now wled-daemon'"
        return Finding("problem", f"{unit.NAME} is {service.get('ActiveState')}", fix)
    fix = "put that right, then run 'sudo systemctl restart wled-daemon'"
    return Finding("problem", f"{unit.NAME} has failed: {service.cause}", fix)
