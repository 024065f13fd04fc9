from tests.vm.lab.machine import Machine

MACHINES = (Machine("faults", "faults", limit_s=900),)
