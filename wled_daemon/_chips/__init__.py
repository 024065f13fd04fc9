"""What the chips are and how to move them between levels. Pure: no I/O and no clock."""
