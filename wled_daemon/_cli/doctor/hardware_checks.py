"""The checks of 'wledctl doctor' on what the daemon needs to drive a chip's pins."""

import os
from collections.abc import Iterator
from pathlib import Path

from wled_daemon._cli import output, pins
from wled_daemon._cli.doctor.findings import Facts, Finding, Skipped, problem
from wled_daemon._cli.running import loopback_advice
from wled_daemon._config.settings import Config
from wled_daemon._errors import HardwareError, WledError
from wled_daemon._hardware import rights
from wled_daemon._hardware.pwm_channels import find_channel

_NO_CONFIG = "needs a config with a backlight"
_USE_SUDO = Finding("skipped", "this user may not look", "run 'sudo wledctl doctor'")
_SELFTEST = "run 'wledctl selftest'"
_READ_WRITE = os.R_OK | os.W_OK


def gpiod(facts: Facts) -> Finding:
    """Check that a usable version of gpiod is installed."""
    if facts.config:  # With no config, check gpiod anyway.
        _require_chips(facts)
    _require_real_pins(facts)
    try:
        return Finding("ok", f"version {pins.gpiod_version()}")
    except HardwareError as error:
        return problem(error)


def line(facts: Facts) -> Finding:
    """Check that the config's pins exist, and that no other program holds them."""
    config = _require_chips(facts)
    _require_real_pins(facts)
    try:
        pins.gpiod_version()
    except HardwareError:
        return Finding("skipped", "needs gpiod")
    running = bool(facts.lights or (facts.unit and facts.unit.active))
    try:
        pins.check(config, lambda _: running)
    except WledError as error:
        if facts.chips_are_closed and str(error).startswith("no permission"):
            return _USE_SUDO
        return problem(error, f"correct {facts.path}")
    names = [str(pin) for it in config.chips for pin in it.wiring.pins.values()]
    return Finding("ok", f"{', '.join(names)}: present, and held by no other program")


def wiring(facts: Facts) -> Finding:
    """Warn of pins that belong to another device, or that would turn the LEDs on during boot."""
    config = _require_chips(facts)
    _require_real_pins(facts)
    try:
        cautions = [caution.partition("; ") for caution in pins.cautions(config)]
    except HardwareError:
        return _line_not_found(facts)
    if not cautions:
        return Finding("ok", "no pin is known to belong to a device, or to light the LEDs at boot")
    causes, _, fixes = zip(*cautions, strict=True)
    return Finding("warning", ", and ".join(causes), "; ".join(dict.fromkeys(fixes)))


def permissions(facts: Facts) -> Finding:
    """Check that the daemon's user can read the config and open the configured devices."""
    user = facts.daemon_user
    if not user:
        name = facts.unit and facts.unit.get("User")
        return problem(f"the service's user {name!r} does not exist", "run 'sudo systemd-sysusers'")
    config = facts.require_config(_NO_CONFIG)
    _require_real_pins(facts)

    for file in (facts.path, *sorted(facts.path.parent.glob("chips/*.toml"))):
        if file.exists() and (obstacle := user.obstacle(file, os.R_OK)):
            return Finding(
                "problem",
                f"user {user.name} cannot read {file}",
                f"run 'sudo chmod a+rX {obstacle}'",
            )
    try:
        devices = dict(_devices(config)) if config.chips else {}
    except HardwareError:
        return _line_not_found(facts)
    for folder in facts.kernel_devices.values():
        devices |= dict.fromkeys((folder / "brightness", folder / "bl_power"), _READ_WRITE)
    if not devices:
        return Finding("skipped", "needs the device")
    for device, wanted in devices.items():
        if user.obstacle(device, wanted):
            fix = "run the daemon as its systemd service, or as root"
            if facts.unit:
                fix = rights.UDEV_FIX
            verb = "write to" if device.parent in facts.kernel_devices.values() else "open"
            return Finding("problem", f"user {user.name} cannot {verb} {device}", fix)
    return Finding("ok", f"user {user.name} can open the config and {', '.join(map(str, devices))}")


def real_time(facts: Facts) -> Finding:
    """Check that the daemon has, or can get, real-time priority for sending pulses to the chip."""
    config = _require_chips(facts)
    if all(backlight.wiring.pwm for backlight in config.chips):
        return Finding("skipped", "PWM needs none")
    priority = config.realtime.priority
    if facts.unit:
        limit = facts.unit.get("LimitRTPRIOSoft")
        allowed = not limit.isdecimal() or int(limit) >= priority
        allowed &= facts.unit.get("RestrictRealtime") != "yes"
        fix = (
            f"set LimitRTPRIO={priority} and RestrictRealtime=no with"
            " 'sudo systemctl edit wled-daemon', then restart it"
        )
    else:
        allowed = os.geteuid() == 0 or rights.limits_allow(priority)
        fix = f"run the daemon as its systemd service, or raise 'ulimit -r' to {priority}"

    chips = [light for light in facts.lights.values() if not output.is_kernel(light)]
    if not chips:
        if allowed:
            return Finding("ok", f"the limits allow priority {priority}")
        return Finding("problem", f"the limits do not allow priority {priority}", fix)
    if all(light["Realtime"] for light in chips):
        return Finding("ok", "the emitter runs under SCHED_FIFO")
    message = "the emitter does not get SCHED_FIFO, so more writes need a retry"
    if facts.unit and allowed:
        fix = "restart the service"
        if rights.groups_may_refuse():
            message, fix = f"{rights.GROUPS_CAUSE}, so more writes need a retry", rights.GROUPS_FIX
    return Finding("warning" if facts.simulated else "problem", message, fix)


def jumper(facts: Facts) -> Finding:
    """Check the loopback jumper: a wire from the chip's control line to a second GPIO line.

    The kernel counts the edges on the second line to verify each write to the chip. Only a write
    can show whether the wire is connected, so this check relies on the daemon's earlier writes.
    """
    config = _require_chips(facts)
    _require_real_pins(facts)
    looped = [backlight for backlight in config.chips if backlight.wiring.loopback]
    if not looped:
        return Finding("skipped", "no loopback is configured; it is optional")
    for backlight in looped:
        light, wiring = facts.require_light(backlight.name), backlight.wiring
        status = light["Loopback"]
        advice = loopback_advice(status, wiring)
        if status == "open":
            return problem(advice)
        if advice:
            return problem(advice)._replace(status="warning")
        if glitches := light["Statistics"]["glitches"]:
            fix = "shorten the wire, and keep it away from sources of noise"
            return Finding("warning", f"{wiring.line} has moved by itself {glitches} times", fix)
        if light["Verification"] != "kernel":
            message = "the kernel did not confirm the last write"
            return Finding("warning" if light["Powered"] else "skipped", message, _SELFTEST)
    names = ", ".join(str(backlight.wiring.loopback) for backlight in looped)
    return Finding("ok", f"the kernel confirmed the last write on {names}")


def _require_chips(facts: Facts) -> Config:
    """Return the config. Raises Skipped unless the config names an LED driver chip."""
    config = facts.require_config(_NO_CONFIG)
    if not config.chips:
        raise Skipped("a kernel backlight needs none")
    return config


def _require_real_pins(facts: Facts) -> None:
    if facts.simulated:
        raise Skipped("the daemon simulates its chips")


def _line_not_found(facts: Facts) -> Finding:
    """Return the finding of a check that could not look up one of the config's pins."""
    return _USE_SUDO if facts.chips_are_closed else Finding("skipped", "needs the line")


def _devices(config: Config) -> Iterator[tuple[Path, int]]:
    """Yield (path, os.access mode) for each file that the daemon opens to drive the chips' pins."""
    from wled_daemon._hardware.gpio_lines import find_line

    for backlight in config.chips:
        for name in backlight.wiring.lines.values():
            yield Path(find_line(name).chip_path), _READ_WRITE
        if backlight.wiring.pwm:
            channel = find_channel(backlight.wiring.pwm)
            yield channel / "duty_cycle" if channel.exists() else channel.parent / "export", os.W_OK
