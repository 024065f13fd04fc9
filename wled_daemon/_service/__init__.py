"""The daemon process: start-up, D-Bus, systemd and logind."""
