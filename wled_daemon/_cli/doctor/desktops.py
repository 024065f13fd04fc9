"""Finds the running desktops of all users, and how each desktop treats backlight devices."""

import configparser
import os
import pwd
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from wled_daemon._linux import drm

PROCESSES = Path("/proc")
POWER_SUPPLIES = Path("/sys/class/power_supply")

_COMPOSITORS = ("labwc", "wayfire", "sway", "cage", "weston", "kwin_wayland", "gnome-shell")
# KWin, KDE's compositor, treats a display on these connector types as built in.
_KWIN_BUILT_IN = ("LVDS", "eDP", "DSI")
_XFCE_SETTINGS = ".config/xfce4/xfconf/xfce-perchannel-xml/xfce4-power-manager.xml"
_XFCE_NEVER = 9  # Xfce stores "never dim" as a delay of this many seconds.
_GNOME_SETTING = ("org.gnome.settings-daemon.plugins.power", "idle-dim")


class Dimmer(NamedTuple):
    """A desktop's power manager, which dims the backlight when the user is idle."""

    desktop: str
    process: str  # The name in /proc/PID/comm, which the kernel cuts to 15 characters.
    is_on: Callable[[pwd.struct_passwd], bool]  # Whether a user's settings have dimming on.
    how_to_stop: str


def compositor() -> str | None:
    """Return the name of a running Wayland compositor, or None."""
    return next((name for name in _COMPOSITORS if any(_users_of(name))), None)


def kwin_runs() -> bool:
    return any(_users_of("kwin_wayland"))


def displays_kwin_ignores() -> list[str]:
    """If KDE's compositor, KWin, will ignore the backlight, return the connected displays' names.

    KWin uses a backlight device only for a built-in display. So the list is empty if any display is
    built in, or if KWin is not running.
    """
    names = [name.partition("-")[2] for name in drm.connected()]
    return names if kwin_runs() and not any(it.startswith(_KWIN_BUILT_IN) for it in names) else []


def active_dimmer() -> Dimmer | None:
    """Return a running power manager that is set to dim the backlight, or None.

    If a user's settings cannot be read, the desktop's defaults are assumed.
    """
    return next((it for it in _DIMMERS if any(map(it.is_on, _users_of(it.process)))), None)


def _users_of(process: str) -> Iterator[pwd.struct_passwd]:
    """Yield the user of each running process that is named `process`."""
    for file in PROCESSES.glob("[0-9]*/comm"):
        with suppress(OSError, KeyError):
            if file.read_text(errors="replace").strip() == process:
                # Use the owner of the folder /proc/PID, not of a file inside. The files belong to
                # root if the program has Linux capabilities, as KDE's compositor does.
                yield pwd.getpwuid(file.parent.stat().st_uid)


def _has_battery() -> bool:
    """Return whether the system has a battery, ignoring those in peripherals such as mice."""
    for file in POWER_SUPPLIES.glob("*/uevent"):
        with suppress(OSError):
            lines = file.read_text(errors="replace").splitlines()
            if "POWER_SUPPLY_TYPE=Battery" in lines and "POWER_SUPPLY_SCOPE=Device" not in lines:
                return True
    return False


def _gnome_dims(user: pwd.struct_passwd) -> bool:
    # Run gsettings as `user`. Even reading a setting can create files in /run/user/UID, and root
    # must not own those. If we cannot become `user`, assume GNOME's default, which is to dim.
    is_root = os.geteuid() == 0
    if not is_root and os.geteuid() != user.pw_uid:
        return True
    try:
        answer = subprocess.run(
            ["gsettings", "get", *_GNOME_SETTING],
            env={"HOME": user.pw_dir, "XDG_RUNTIME_DIR": f"/run/user/{user.pw_uid}"},
            user=user.pw_uid if is_root else None,
            group=user.pw_gid if is_root else None,
            extra_groups=[] if is_root else None,
            capture_output=True,
            timeout=10,
        )
    except (OSError, subprocess.TimeoutExpired):
        return True
    return answer.stdout.strip() != b"false"


def _kde_dims(user: pwd.struct_passwd) -> bool:
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    with suppress(configparser.Error, UnicodeError):
        settings.read(Path(user.pw_dir, ".config/powerdevilrc"))
    return any(
        settings.get(f"{profile}][Display", "DimDisplayWhenIdle", fallback="true") != "false"
        for profile in (("AC", "Battery") if _has_battery() else ("AC",))
    )


def _xfce_dims(user: pwd.struct_passwd) -> bool:
    after_s = {"brightness-on-ac": _XFCE_NEVER}
    if _has_battery():
        after_s["brightness-on-battery"] = 300
    with suppress(OSError, ElementTree.ParseError):
        for item in ElementTree.parse(Path(user.pw_dir, _XFCE_SETTINGS)).iter("property"):
            name, value = item.get("name", ""), item.get("value", "")
            if name in after_s and value.isdecimal():
                after_s[name] = int(value)
    return max(after_s.values()) > _XFCE_NEVER


_DIMMERS = (
    Dimmer(
        "GNOME", "gsd-power", _gnome_dims, f"run 'gsettings set {' '.join(_GNOME_SETTING)} false'"
    ),
    Dimmer("KDE", "org_kde_powerde", _kde_dims, "turn off dimming in KDE's Power Management"),
    Dimmer("Xfce", "xfce4-power-man", _xfce_dims, "turn off dimming in Xfce's Power Manager"),
)
