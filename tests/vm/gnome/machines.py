"""This VM has GNOME's compositor and power manager."""

from dataclasses import replace

from ..lab.recipes import session_machine

_MACHINE = session_machine("gnome", "mutter gnome-settings-daemon libglib2.0-bin upower")

# GNOME's power manager never dims the screen in a VM. The kernel option gnome.is_vm=0 hides the VM.
MACHINES = (replace(_MACHINE, boots=("gnome.is_vm=0",)),)
