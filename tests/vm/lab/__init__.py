"""This package, the lab, builds the virtual machines for tests, boots them and collects results."""
