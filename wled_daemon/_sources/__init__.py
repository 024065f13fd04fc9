"""Each reads one thing, and turns it into events for the rules. It decides nothing."""
