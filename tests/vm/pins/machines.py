from tests.vm.lab.machine import Machine

MACHINES = (Machine("pins", "pins", limit_s=900),)
