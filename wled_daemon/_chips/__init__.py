"""Describes the chips, and plans how to move them between levels. Uses no I/O and no clock."""
