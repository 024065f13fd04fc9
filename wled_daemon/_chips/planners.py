"""Picks a chip's planner: the class that turns a wanted brightness into actions on its pins."""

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
    """Return the object that works out which pulses set each brightness on this chip.

    Raises ConfigError if the configured minimum and maximum current exclude every level but off.
    """
    return PLANNERS[circuit.chip.protocol](circuit)


def uncapped_ma(circuit: Circuit) -> float:
    """Return the chip's highest current on this board, ignoring `max_ma`.

    While the chip counts pulses, it can briefly drive this highest current even if `max_ma` is
    lower.
    """
    return max(ladder[-1] for ladder in planner_for(circuit._replace(max_ma=float("inf"))).ladders)
