"""The machines that the VM tests run in. They start in this order, so slow ones come first."""

from .lab.machine import Machine, Timing

MACHINES = (
    Machine("boot-13", "boot", init="systemd", boots=2),
    Machine("boot-12", "boot", suite="bookworm", init="systemd", boots=2, working_tree=False),
    Machine("wire", "wire_chip"),
    Machine("slow", "clock", timing=Timing.SLOW),
    Machine("hostile", "clock", timing=Timing.HOSTILE),
)
