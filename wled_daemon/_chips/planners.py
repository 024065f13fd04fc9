"""Picks the planner for a chip's protocol."""

from collections.abc import Callable

from wled_daemon._chips.absolute import AbsolutePlanner
from wled_daemon._chips.addressed import AddressedPlanner
from wled_daemon._chips.chip import Circuit, Protocol
from wled_daemon._chips.easyscale import EasyScalePlanner
from wled_daemon._chips.plan import AnyPlanner
from wled_daemon._chips.pwm import PwmPlanner
from wled_daemon._chips.relative import RelativePlanner

PLANNERS: dict[Protocol, Callable[[Circuit], AnyPlanner]] = {
    "absolute": AbsolutePlanner,
    "relative": RelativePlanner,
    "addressed": AddressedPlanner,
    "easyscale": EasyScalePlanner,
    "pwm": PwmPlanner,
}


def planner_for(circuit: Circuit) -> AnyPlanner:
    """Return the circuit's planner. Raises ConfigError if its limits leave a light no lit level."""
    return PLANNERS[circuit.chip.protocol](circuit)


def uncapped_ma(circuit: Circuit) -> float:
    """Return the chip's highest current on this board, ignoring `max_ma`.

    The chip can pass through that current during a burst, whatever the limit.
    """
    return max(ladder[-1] for ladder in planner_for(circuit._replace(max_ma=float("inf"))).ladders)
