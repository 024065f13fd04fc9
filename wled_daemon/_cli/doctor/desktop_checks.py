"""The checks of 'wledctl doctor' on whether a desktop's slider and keys control the light.

The light works without a desktop, so a fault here is only a warning.
"""

import os
import re
import struct
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from wled_daemon._cli.doctor import desktops
from wled_daemon._cli.doctor.findings import Facts, Finding, input_denied
from wled_daemon._config.settings import Config
from wled_daemon._linux import backlight_module
from wled_daemon._sources.keyboard import find_keyboards
from wled_daemon._sources.keys import reads_keys

_LOADED_AT_BOOT = Path("/usr/lib/modules-load.d/wled-backlight.conf")
_CLASS = Path("/sys/class/backlight")
_RELOAD = "then run 'sudo systemctl reload wled-daemon'"

_COMPOSITOR_CONFIGS = ("sway/config", "sway/config.d/*", "labwc/rc.xml", "wayfire.ini")
_COMMENT = re.compile(r"(?s:<!--.*?-->)|^\s*#.*", re.MULTILINE)
# Matches a brightness key with wledctl on the same line (sway) or the next (labwc, wayfire).
_BINDING = re.compile(r"(MonBrightness|KEY_BRIGHTNESS)(Up|Down).*\n?.*wledctl", re.IGNORECASE)


def slider(facts: Facts) -> Finding:
    """Check that each light has a device in /sys/class/backlight, for a desktop's slider."""
    config = facts.require_config()
    lights = [name for chip in config.chips for name in chip.light_names]
    if not lights:
        if not facts.kernel_devices:
            return Finding("skipped", "needs the device")
        return _slider_finding(facts.kernel_devices.values())
    if facts.simulated or facts.bus_kind == "session":
        return Finding("skipped", "only real pins on the system bus get a backlight device")
    if not backlight_module.NODE.exists():
        if not _LOADED_AT_BOOT.exists():
            return Finding("skipped", "desktops show none without the package wled-daemon-dkms")
        message = "the module wled-backlight is installed but not loaded"
        return Finding("warning", message, _headers_advice())

    user = facts.daemon_user
    if user and user.obstacle(backlight_module.NODE, os.R_OK | os.W_OK):
        fix = "install the udev rules of wled-daemon-dkms, then run 'sudo udevadm trigger'"
        return Finding("warning", f"user {user.name} cannot open {backlight_module.NODE}", fix)
    for name in lights:
        if _has_device(name):
            continue
        if (_CLASS / name).exists():
            return Finding("warning", f"{_CLASS / name} is another driver's", "rename the light")
        if name not in facts.lights:
            return Finding("skipped", "needs the service")
        fix = f"check that the service has 'DeviceAllow=char-misc rw', {_RELOAD}"
        return Finding("warning", f"there is no {_CLASS / name}", fix)
    return _slider_finding([*(_CLASS / name for name in lights), *facts.kernel_devices.values()])


def _headers_advice() -> str:
    """Return advice on installing kernel headers, which are needed to build our kernel module."""
    system = os.uname()
    return _headers_advice_for(
        system.release, system.machine, 8 * struct.calcsize("P"), _kernel_package(system.release)
    )


def _headers_advice_for(release: str, machine: str, bits: int, kernel_package: str) -> str:
    """Return advice on installing kernel headers. `bits` is the userland's word size, 32 or 64.

    The headers package is not always called linux-headers-`release`. So where possible, derive the
    name from `kernel_package`, the package that installed the kernel.
    """
    if bits == 32 and machine == "aarch64":
        return (
            "a 32-bit system cannot build modules for its 64-bit kernel, so install the 64-bit"
            " system, or on a Raspberry Pi 4 or older set arm_64bit=0 in config.txt and reboot"
        )
    package = f"linux-headers-{release}"
    if kernel_package.startswith("linux-image-"):  # Such as Armbian's linux-image-current-sunxi64.
        package = kernel_package.replace("image", "headers", 1).removesuffix("-unsigned")
    return f"run 'sudo apt install {package}', then 'sudo modprobe wled-backlight'"


def _kernel_package(release: str) -> str:
    """Return the name of the Debian package that installed the kernel `release`, or ''."""
    with suppress(OSError):
        command = ("dpkg-query", "--search", f"*/modules/{release}/kernel")
        found = subprocess.run(command, capture_output=True, text=True, errors="replace")
        return found.stdout.partition(":")[0].partition(",")[0]
    return ""


def _slider_finding(devices: Iterable[Path]) -> Finding:
    """Return "ok" for these backlight devices, or a warning if KDE's compositor ignores them."""
    if ignored := _ignored_by_kwin():
        fix = "use the brightness keys or wledctl"
        return Finding("warning", f"{ignored}, so KDE's slider does not reach the light", fix)
    return Finding("ok", ", ".join(map(str, devices)))


def keys(facts: Facts) -> Finding:
    """Check that either the daemon or the desktop handles the brightness keys, but not both."""
    config = facts.require_config()
    names = config.lights_of(config.keys)
    has_devices = [not facts.simulated and _has_device(name) for name in names]
    device = _CLASS / names[0] if has_devices[0] else facts.kernel_devices.get(names[0])
    ignored = _ignored_by_kwin() if device else None
    if not reads_keys(config.keys, facts.simulated, has_devices):
        if ignored:
            fix = f"set enabled = true under [keys], {_RELOAD}"
            return Finding("warning", f"{ignored}, so the keys do not reach the light", fix)
        how = f"through {device}" if device else "which needs bindings to wledctl"
        return Finding("ok", f"left to the desktop, {how}")

    twice = "so each press steps twice"
    takes_turns = config.keys.enabled == "auto" and (
        any(has_devices) or any(it.name in names for it in config.kernel_devices)
    )
    if device and not ignored and not takes_turns:
        message = f"the daemon reads them, and a desktop will too through {device}, {twice}"
        return Finding("warning", message, f'set enabled = "auto" under [keys], {_RELOAD}')
    if not takes_turns and (file := _file_with_bindings()):
        fix = f"remove those bindings, or set enabled = false under [keys], {_RELOAD}"
        return Finding("warning", f"the daemon reads them and {file} binds them, {twice}", fix)
    nodes, user = [device.node for device in find_keyboards()], facts.daemon_user
    for node in nodes:
        if user and user.obstacle(node, os.R_OK):
            return input_denied(user, "open", node)
    where = ", ".join(map(str, nodes)) or "none is plugged in"
    unless = ", and steps unless another program answers the press" if takes_turns else ""
    return Finding("ok", f"the daemon reads them for {', '.join(names)} ({where}){unless}")


def dimmers(facts: Facts) -> Finding:
    """Warn if both a desktop and the daemon change the level automatically."""
    config = facts.require_config()
    name = config.lights_of(config.keys)[0]
    # The keys of `reached` are the lights that a desktop can control. Each value is extra advice
    # for ending a conflict with KDE. Only a light that uses our kernel module has such advice: to
    # remove the module's package.
    reached = dict.fromkeys(facts.kernel_devices, "")
    if not facts.simulated and _has_device(name):
        reached[name] = ", or the package wled-daemon-dkms"
    if not reached or _ignored_by_kwin():
        return Finding("skipped", "no desktop reaches the light through a backlight device")

    clashes = dict(clash for it in reached.items() for clash in _clashes(config, *it))
    if clashes:
        return Finding("warning", ", and ".join(clashes), "; ".join(clashes.values()))
    return Finding("ok", "no desktop was found to compete with the daemon")


def _clashes(config: Config, name: str, other_fix: str) -> Iterator[tuple[str, str]]:
    """Yield (conflict, fix) wherever both a desktop and the daemon set the light's brightness."""
    tables = {"[night]": config.nights_of(name), "[ambient]": config.ambient_of(name)}
    if (overridden := " and ".join(it for it in tables if tables[it])) and desktops.kwin_runs():
        clash = f"KWin writes its own level at login, which overrides {overridden}"
        yield clash, f"remove {overridden}{other_fix}"
    idle = config.idle_of(name)
    if idle and idle.first_after_s and (dimmer := desktops.active_dimmer()):
        clash = f"both {dimmer.desktop} and [idle] dim the light"
        yield clash, f"{dimmer.how_to_stop}, or remove [idle]"


def _ignored_by_kwin() -> str | None:
    """Return why KWin (KDE's compositor) ignores the backlight device, or None if it does not."""
    displays = " or ".join(desktops.displays_kwin_ignores())
    return f"KWin does not count {displays} as built in" if displays else None


def _has_device(name: str) -> bool:
    """Return whether our kernel module provides a backlight device for the light `name`."""
    return (backlight_module.SYSFS / "backlight" / name).exists()


def _file_with_bindings() -> Path | None:
    """Return the user's compositor config file that binds a brightness key to wledctl, or None.

    Under sudo, search the files of the user who ran sudo.
    """
    home = os.path.expanduser(f"~{os.environ.get('SUDO_USER', '')}")  # noqa: PTH111 (never raises)
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or f"{home}/.config")
    for pattern in _COMPOSITOR_CONFIGS:
        with suppress(OSError):
            for file in sorted(folder.glob(pattern)):
                if _BINDING.search(_COMMENT.sub("", file.read_text(errors="replace"))):
                    return file
    return None
