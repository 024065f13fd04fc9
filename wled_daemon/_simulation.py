"""Defines what every kind of simulated output reports when the daemon runs with --simulate."""

from typing import Protocol


class Simulation(Protocol):
    """A simulated chip. It counts the pulses sent to it, and works out each LED current."""

    pulses: int

    @property
    def currents(self) -> tuple[float | None, ...]: ...
