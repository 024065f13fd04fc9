from tests.vm.lab.machine import Machine

MACHINES = (Machine("faults", "faults"),)
