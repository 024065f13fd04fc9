from tests.vm.lab.machine import Machine

MACHINES = (Machine("bringup", "bringup", init="systemd", limit_s=900),)
