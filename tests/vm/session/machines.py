"""This machine has both packages, a panel, sway and Xfce's power manager."""

from ..lab.recipes import session_machine

_PACKAGES = (
    "sway xfce4-power-manager xfce4-notifyd xfconf pkexec"
    " xinit xserver-xorg-core xserver-xorg-input-libinput"
)

MACHINES = (session_machine("session", _PACKAGES),)
