from tests.vm.lab.machine import Machine, Timing

MACHINES = (Machine("slow", "slow", timing=Timing.SLOW),)
