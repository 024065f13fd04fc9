"""The lab is the host's side of the VM tests: it builds guests, boots them and collects results."""
