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
    """Raises ConfigError if the cap leaves a light no lit level."""
    return PLANNERS[circuit.chip.protocol](circuit)


def uncapped_ma(circuit: Circuit) -> float:
    """The chip's full scale on this board. It passes through that in bursts, whatever the cap."""
    return max(ladder[-1] for ladder in planner_for(circuit._replace(max_ma=float("inf"))).ladders)
