from tests.vm.lab.machine import Machine

MACHINES = (Machine("suspend", "suspend", init="systemd"),)
