"""Defines the actions on a chip's pins, and the base class that chooses a series of actions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._errors import ConfigError

Levels = tuple[int, ...]  # One brightness level for each light that the chip drives.


class Shutdown(NamedTuple):
    """The action that holds the line low until the chip has reset."""


class Burst(NamedTuple):
    """The action that sends rising edges, then holds the line high until the chip applies them."""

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


# One step in a change of brightness. Each step takes full effect on the chip before the next step
# begins.
Action = Shutdown | Burst | Frame | Select | Duty


class Fault(NamedTuple):
    """A report that pulses to the chip may have gone wrong, or that the line picked up noise."""

    reason: str
    # The number of rising edges in a burst that the chip may have read as several shorter bursts,
    # because one high lasted too long. None if anything else went wrong.
    split_edges: int | None = None


class FoundPins(NamedTuple):
    """Whether the control pin (`high`) and the SEL pin were high before the daemon drove them."""

    high: bool = False
    sel: bool = False


ChipState = TypeVar("ChipState")


class Planner(ABC, Generic[ChipState]):
    """Works out the actions that take a chip from its state to the wanted levels.

    Each protocol has a subclass with its own type of state. A state holds what the daemon knows of
    the chip, with None for what it does not know.
    """

    ladders: tuple[Table, ...]  # For each light, its currents in mA, ascending from 0.
    # The name of the chip's operating mode, such as "20 mA scale". An earlier run of the daemon may
    # have left the chip lit in another mode. The chip then must be reset before its brightness can
    # be set safely.
    mode = ""

    def __init__(self, circuit: Circuit) -> None:
        self._reset_first = circuit.reset_first
        self._cap_ma = circuit.cap_ma
        self._min_ma = circuit.min_ma

    def plan(
        self, state: ChipState, levels: Levels, reset: bool = False
    ) -> list[tuple[Action, ChipState]]:
        """Return the actions that set `levels`, each paired with the chip's state after it.

        The list is empty if the chip already shows `levels`. With `reset`, the list always begins
        with a shutdown.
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
        """Return `levels`, adjusted if the chip cannot show that combination.

        Levels must go through this method before they are passed to `plan`.
        """
        return levels

    @abstractmethod
    def initial(self, found: FoundPins) -> ChipState:
        """Return the chip's state at the daemon's start, given the levels found on its pins."""

    def disturbed(self, before: ChipState, fault: Fault) -> ChipState:
        """Return what is still known of the chip's state after mistimed pulses or line noise."""
        return self.initial(FoundPins(high=True))

    def _asleep(self, state: ChipState) -> ChipState:
        """Return the chip's state after a shutdown."""
        return self.initial(FoundPins())

    @abstractmethod
    def _route(self, state: ChipState, currents: Table) -> Iterator[tuple[Action, ChipState]]:
        """Yield the actions that set `currents`, each paired with the chip's state after it.

        At least one of `currents` is above 0.
        """

    def _ladder(self, currents: Iterable[float]) -> Table:
        """Return 0 and the distinct `currents` within the config's limits, in ascending order.

        Raises ConfigError if no current above 0 is within the limits.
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
