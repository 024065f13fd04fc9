"""Support code that the tests share, on the host and in the VM."""
