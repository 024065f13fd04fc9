"""The checks of 'wledctl doctor' on a kernel driver's backlight."""

import os
from pathlib import Path

from wled_daemon._cli.doctor.findings import Facts, Finding, Skipped
from wled_daemon._config.settings import Config
from wled_daemon._linux import backlight_class
from wled_daemon._outputs.driver.finding import find

# The folders in which systemd looks for units. An earlier one overrides a later one.
UNIT_FOLDERS = tuple(
    Path(root, "systemd/system") for root in ("/etc", "/run", "/usr/local/lib", "/usr/lib", "/lib")
)

_TEMPLATE = "systemd-backlight@.service"
_DROP_IN = f"{_TEMPLATE}.d/wled-daemon.conf"


def device(facts: Facts) -> Finding:
    """Check that each kernel backlight exists, and is not switched off by its file bl_power.

    Also warn if the config applies a perceptual curve to a device that is already non-linear.
    """
    config = _require_kernel_backlight(facts)
    curves = {it.name: it.curve for it in config.backlights}
    found = {kernel.name: find(kernel) for kernel in config.kernel_devices}
    lines = []
    for light, (name, (values, top, _, on_off)) in found.items():
        folder = backlight_class.CLASS / name
        if not on_off and (power := backlight_class.read(name, "bl_power")):
            message = f"{folder} has bl_power {power}, so the panel is dark at any level"
            fix = f"unless the display is blanked on purpose, run 'sudo wledctl -d {light} on'"
            return Finding("warning", message, fix)
        if curves[light] == "perceptual" and backlight_class.is_non_linear(name):
            message = f'{folder} has a non-linear scale, so curve = "perceptual" bends it twice'
            return Finding("warning", message, f"remove curve from [backlight.{light}]")
        lit = f"lit at {values[1]} to {values[-1]} of {top}"
        lines.append(f"{folder}, {lit if values[2:] else 'only on or off, so it does not dim'}")
    return Finding("ok", "; ".join(lines))


def boot_level(facts: Facts) -> Finding:
    """Check that systemd-backlight does not overwrite the daemon's level at boot."""
    _require_kernel_backlight(facts)
    template, drop_in = _unit_file(_TEMPLATE), _unit_file(_DROP_IN)
    if not template or _is_masked(template):
        return Finding("ok", "there is no systemd-backlight to overwrite the level")
    if not facts.unit:
        return Finding("skipped", "only the service keeps systemd-backlight off its devices")
    if drop_in and not _is_masked(drop_in):
        return Finding("ok", f"{drop_in} keeps systemd-backlight off the device")
    return Finding(
        "warning",
        "systemd-backlight restores the level of the last shutdown, even a dimmed one",
        f"remove {drop_in}"
        if drop_in
        else f"install /usr/lib/systemd/system/{_DROP_IN} from wled-daemon",
    )


def _require_kernel_backlight(facts: Facts) -> Config:
    """Return the config. Raises Skipped unless the config has a real kernel backlight."""
    config = facts.require_config()
    if not config.kernel_devices:
        raise Skipped("no light is a kernel backlight")
    if facts.simulated:
        raise Skipped("the daemon simulates its devices")
    return config


def _unit_file(name: str) -> Path | None:
    """Return the unit file or drop-in called `name` that systemd would use, or None."""
    return next((it / name for it in UNIT_FOLDERS if os.path.lexists(it / name)), None)


def _is_masked(file: Path) -> bool:
    """Return whether a unit file is masked, that is, empty or a link to /dev/null."""
    return not file.stat().st_size
