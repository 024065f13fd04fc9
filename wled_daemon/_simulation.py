"""What --simulate shows of any kind of output."""

from typing import Protocol


class Simulation(Protocol):
    """A model's view of what the daemon has sent: how much, and what each light shows."""

    pulses: int

    @property
    def currents(self) -> tuple[float | None, ...]: ...
