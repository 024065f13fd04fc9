from tests.vm.lab.machine import Machine

MACHINES = (Machine("wire", "wire_chip", limit_s=300),)
