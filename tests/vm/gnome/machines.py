"""This machine has GNOME's compositor and power manager. It runs only when it is named."""

from dataclasses import replace

from ..lab.recipes import session_machine

_MACHINE = session_machine("gnome", "mutter gnome-settings-daemon libglib2.0-bin upower")

# The kernel option tells gsd-power that this is no virtual machine, where it would not dim.
MACHINES = (replace(_MACHINE, boots=("gnome.is_vm=0",), by_default=False),)
