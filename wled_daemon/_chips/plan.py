"""The actions on a chip's pins, and the base class of the planners that choose them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._errors import ConfigError

Levels = tuple[int, ...]  # A level for each of the chip's lights.


class Shutdown(NamedTuple):
    """The action that holds the line low until the chip has reset."""


class Burst(NamedTuple):
    """The action that sends rising edges, then holds the line high until the chip has latched."""

    pulses: int


class Frame(NamedTuple):
    """The action that sends a code to an EasyScale chip, and leaves the line high."""

    code: int


class Select(NamedTuple):
    """The action that drives the SEL pin, which selects one of two tables of currents."""

    high: bool


class Duty(NamedTuple):
    """The action that sets the PWM's duty cycle."""

    percent: int


# One step of a plan. The chip has settled before the next step begins.
Action = Shutdown | Burst | Frame | Select | Duty


class Fault(NamedTuple):
    """A report of a disturbed burst, or of noise on the line."""

    reason: str
    # The number of rising edges sent, if the only harm was a late high at which the chip may have
    # latched early. Otherwise None.
    split_edges: int | None = None


class FoundPins(NamedTuple):
    """The levels of the control pin (`high`) and of SEL before the daemon drove them."""

    high: bool = False
    sel: bool = False


ChipState = TypeVar("ChipState")


class Planner(ABC, Generic[ChipState]):
    """Works out the actions that take a chip from its state to the wanted levels.

    Each protocol has a subclass with its own type of state. A state holds what the daemon knows of
    the chip, with None for what it does not know.
    """

    ladders: tuple[Table, ...]  # For each light, its currents in mA, ascending from 0.
    # The name of the chip's operating mode, such as an addressed chip's scale. A lit chip that was
    # last driven in another mode cannot be rewritten safely without a reset.
    mode = ""

    def __init__(self, circuit: Circuit) -> None:
        self._reset_first = circuit.reset_first
        self._cap_ma = circuit.cap_ma
        self._min_ma = circuit.min_ma

    def plan(
        self, state: ChipState, levels: Levels, reset: bool = False
    ) -> list[tuple[Action, ChipState]]:
        """Return the actions that lead to `levels`, each with the state that it leaves.

        The list is empty if the chip is already there. With `reset`, it always begins with a
        shutdown.
        """
        asleep = self._asleep(state)
        if not any(levels):
            return [(Shutdown(), asleep)] if reset or state != asleep else []
        currents = tuple(ladder[level] for ladder, level in zip(self.ladders, levels, strict=True))
        steps = list(self._route(state, currents))
        if reset or (self._reset_first and steps and state != asleep):
            return [(Shutdown(), asleep), *self._route(asleep, currents)]
        return steps

    def reachable(self, levels: Levels) -> Levels:
        """Return the levels that the chip can show in place of `levels`. `plan` takes no others."""
        return levels

    @abstractmethod
    def initial(self, found: FoundPins) -> ChipState:
        """Return the chip's state at the daemon's start, given the levels found on its pins."""

    def disturbed(self, before: ChipState, fault: Fault) -> ChipState:
        """Return what is still known of the chip after a disturbed burst, or noise on the line."""
        return self.initial(FoundPins(high=True))

    def _asleep(self, state: ChipState) -> ChipState:
        """Return the state that a shutdown leaves."""
        return self.initial(FoundPins())

    @abstractmethod
    def _route(self, state: ChipState, currents: Table) -> Iterator[tuple[Action, ChipState]]:
        """Yield each action, and the state it leaves, on the way to `currents` (not all 0)."""

    def _ladder(self, currents: Iterable[float]) -> Table:
        """Return 0 and the distinct `currents` within the config's limits, in ascending order.

        Raises ConfigError if the limits leave no lit level.
        """
        lit = sorted({ma for ma in currents if ma > 0})
        if lit[0] > self._cap_ma:
            raise ConfigError(
                f"{self._cap_ma:g} mA is below the lowest step, {lit[0]:g} mA;"
                " the light could only be off"
            )
        allowed = [ma for ma in lit if ma <= self._cap_ma]
        if allowed[-1] < self._min_ma:
            raise ConfigError(
                f"{self._min_ma:g} mA is above the highest step, {allowed[-1]:g} mA;"
                " the light could only be off"
            )
        return (0.0, *(ma for ma in allowed if ma >= self._min_ma))


AnyPlanner = Planner[Any]
