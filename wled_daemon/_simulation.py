"""Defines what every kind of simulated output reports when the daemon runs with --simulate."""

from typing import Protocol


class Simulation(Protocol):
    """A model of the hardware: it counts the pulses sent, and decodes each light's current."""

    pulses: int

    @property
    def currents(self) -> tuple[float | None, ...]: ...
