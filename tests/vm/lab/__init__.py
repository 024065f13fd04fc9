"""The host's side of the VM tests: builds guests, boots them and collects what they ran."""
