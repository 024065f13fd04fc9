from tests.vm.lab.machine import Machine, Timing

MACHINES = (Machine("hostile", "hostile", timing=Timing.HOSTILE, limit_s=900, by_default=False),)
