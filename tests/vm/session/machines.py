"""This machine has sway, Xfce's power manager, wled-daemon, wled-daemon-dkms and one backlight."""

from ..lab.recipes import session_machine

_PACKAGES = (
    "sway xfce4-power-manager xfce4-notifyd xfconf pkexec"
    " xinit xserver-xorg-core xserver-xorg-input-libinput"
)

MACHINES = (session_machine("session", _PACKAGES),)
